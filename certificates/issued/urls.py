from certificates.issued import api, views
from labsys.core.ui.routes import path

urlpatterns = [
    path("certificates/", views.index, name="certificates"),
    path("certificates/<id:pk>/", views.detail, name="certificate"),
    path("certificates/<id:pk>/pdf/", views.pdf, name="certificate-pdf"),
    path("certificates/<id:pk>/dcc/", views.dcc, name="certificate-dcc"),
    path("certificates/<id:pk>/withdraw/", views.withdraw, name="certificate-withdraw"),
]
RESOURCES = [("certificates", api.CertificateViewSet)]
