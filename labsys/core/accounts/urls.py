from labsys.core.accounts import api, devices, oversight, signing_in
from labsys.core.routes import path

urlpatterns = [
    path("sign-in/", signing_in.sign_in, name="sign-in"),
    path("sign-in/code/", signing_in.second_step, name="sign-in-code"),
    path("password/forgotten/", signing_in.forgotten, name="forgotten-password"),
    path("account/activity/", signing_in.activity, name="activity"),
    path("account/resume/", signing_in.resume, name="resume"),
    path("account/second-factor/", devices.set_up, name="second-factor"),
    path("account/second-factor/recovery-codes/", devices.renew_codes, name="recovery-codes"),
    path("account/second-factor/off/", devices.turn_off, name="second-factor-off"),
    path("people/<id:pk>/unlock/", oversight.unlock, name="user-unlock"),
    path("people/<id:pk>/reset-second-factor/", oversight.reset_second_factor, name="user-reset-second-factor"),
]
RESOURCES = [("account-security", api.AccountSecurityViewSet, "account-security")]
