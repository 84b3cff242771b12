from labsys.core.accounts.api import security
from labsys.core.accounts.api.people import UserViewSet
from labsys.core.accounts.api.tokens import TokenViewSet
from labsys.core.accounts.views import account, devices, oversight, people, signing_in, tokens
from labsys.core.ui.routes import path, record_routes

urlpatterns = [
    path("sign-out/", account.sign_out, name="sign-out"),
    path("language/", account.switch_language, name="language"),
    path("welcome/<str:key>/", account.create_first_admin, name="found"),
    path("password/<id:pk>/<str:key>/", account.set_password, name="set-password"),
    path("account/", account.detail, name="account"),
    path("account/edit/", account.edit, name="account-edit"),
    path("account/password/", account.change_password, name="change-password"),
    *record_routes("people", "user", people),
    path("people/<id:pk>/password-link/", people.password_link, name="password-link"),
    path("people/<id:pk>/tokens/new/", tokens.new, name="token-new"),
    path("tokens/<id:pk>/revoke/", tokens.revoke, name="token-revoke"),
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
RESOURCES = [
    ("users", UserViewSet),
    ("tokens", TokenViewSet),
    ("account-security", security.AccountSecurityViewSet, "account-security"),
]
