from labsys.core.ui.routes import path, record_routes
from quality.complaints import api, views

urlpatterns = [
    *record_routes("complaints", "complaint", views),
    path("complaints/<id:pk>/analyse/", views.analyse, name="complaint-analyse"),
    path("complaints/<id:pk>/answer/", views.answer, name="complaint-answer"),
    path("complaints/<id:pk>/recalibrate/", views.recalibrate, name="complaint-recalibrate"),
    path("complaints/<id:pk>/close/", views.close, name="complaint-close"),
]
RESOURCES = [("complaints", api.ComplaintViewSet)]
