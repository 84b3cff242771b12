import pytest

from labsys.core.errors import Invalid
from labsys.core.models import User


@pytest.mark.parametrize(("first", "second"), [("bench", "Bench"), ("šárka", "ŠÁRKA"), ("bench", "\uff42ench")])
def test_a_username_must_differ_by_more_than_case(lab, first, second):
    lab.person(first, "technician")
    api, invitation = lab.api(lab.manager), {"username": second, "name": "Twin", "customer": lab.customers[0].pk}
    answers = [
        api.post("/api/v1/users/", {"username": second, "name": "Twin", "roles": ["auditor"]}),
        api.patch(f"/api/v1/users/{lab.technician.pk}/", {"username": second}),
        api.post("/api/v1/portal-accounts/", invitation),
    ]
    assert [(each.status_code, each.json()["errors"][0]["path"]) for each in answers] == [(400, "username")] * 3


def test_ones_own_username_can_change_its_case(lab):
    assert lab.change(lab.technician, username="Technician").username == "Technician"


def test_twins_from_an_earlier_version_can_be_edited_but_get_no_third(lab):
    twin = lab.person("twin", "technician")
    User.objects.filter(pk=twin.pk).update(username="Technician")
    assert lab.change(twin, username="Technician", position="Bench").position == "Bench"
    assert lab.change(lab.technician, position="Office").position == "Office"
    with pytest.raises(Invalid, match="is taken"):
        lab.person("TECHNICIAN", "technician")
