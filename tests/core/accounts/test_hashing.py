from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.test import Client

from labsys import settings as product
from labsys.core.accounts import people
from labsys.core.models import User
from tests.support.accounts import is_in, sign_in
from tests.support.lab import fresh
from tests.support.processes import PASSWORD


def test_an_older_hash_is_renewed_at_sign_in_and_not_in_the_middle_of_a_session(lab, settings):
    settings.PASSWORD_HASHERS = product.PASSWORD_HASHERS
    User.objects.update(password=PBKDF2PasswordHasher().encode(PASSWORD, "s" * 22, iterations=1))
    at_work = lab.browser(fresh(lab.manager))
    people.confirm_password(lab.manager, PASSWORD)
    assert is_in(at_work)

    sign_in(later := Client(), "manager")
    assert is_in(later)
    assert fresh(lab.manager).password.startswith("argon2$argon2id$v=19$m=47104,t=1,p=1$")
    people.confirm_password(lab.manager, PASSWORD)
