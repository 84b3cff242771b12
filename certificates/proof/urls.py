from certificates.proof import api, pages, public
from labsys.core.routes import path

urlpatterns = [
    path("check/<str:key>/", public.check, name="check"),
    path("check/<str:key>/seal.pem", public.key_certificate, name="check-key"),
    path("seal/", pages.overview, name="seal"),
    path("seal/upload/", pages.upload_key, name="seal-upload"),
    path("seal/make/", pages.make_key, name="seal-make"),
    path("seal/<id:pk>.pem", pages.key_certificate, name="seal-key"),
    path("seal/check-register/", pages.check_register, name="register-check"),
]
RESOURCES = [("seal-keys", api.SealKeyViewSet), ("register-checks", api.RegisterCheckViewSet)]
