from certificates.proof import api, public, views
from labsys.core.ui.routes import path

urlpatterns = [
    path("check/<str:key>/", public.check, name="check"),
    path("check/<str:key>/seal.pem", public.key_certificate, name="check-key"),
    path("seal/", views.overview, name="seal"),
    path("seal/upload/", views.upload_key, name="seal-upload"),
    path("seal/make/", views.make_key, name="seal-make"),
    path("seal/<id:pk>.pem", views.key_certificate, name="seal-key"),
    path("seal/check-register/", views.check_register, name="register-check"),
]
RESOURCES = [("seal-keys", api.SealKeyViewSet), ("register-checks", api.RegisterCheckViewSet)]
