from labsys.core.files import services as files
from labsys.core.models import Laboratory, User


def test_a_file_goes_to_those_whom_its_record_entitles_also_once_replaced(lab):
    def readers(stored):
        people = User.objects.filter(username__in=["technician", "manager", "erp"])
        return {each.username for each in people if lab.browser(each).get(stored.url).status_code == 200}

    signature = lab.change(lab.technician, signature=files.from_bytes("old.png", b"a")).signature
    lab.change(lab.technician, signature=files.from_bytes("new.png", b"b"))
    assert readers(signature) == {"technician", "manager"}
    assert readers(lab.change(Laboratory.current(), stamp=files.from_bytes("s.png", b"a")).stamp) == {"manager"}
    (orphan := files.from_bytes("a.txt", b"a")).save()
    assert readers(orphan) == set()


def test_the_api_gives_a_picture_to_the_same_people(lab):
    def readers(address):
        people = User.objects.filter(username__in=["technician", "manager", "erp"])
        return {each.username for each in people if lab.api(each).get(f"/api/v1/{address}/").status_code == 200}

    lab.change(lab.technician, signature=files.from_bytes("s.png", b"a"))
    lab.change(Laboratory.current(), stamp=files.from_bytes("s.png", b"a"), logo=files.from_bytes("l.png", b"b"))
    assert readers(f"users/{lab.technician.pk}/signature") == {"technician", "manager"}
    assert readers("laboratory/stamp") == {"manager"}
    assert readers("laboratory/logo") == {"technician", "manager", "erp"}


def test_an_upload_is_only_ever_a_download_under_a_harmless_name(lab):
    upload = files.from_bytes('..\\a"\r\n\u202e/b.html', b"<script>alert(1)</script>")
    calibration = lab.change(lab.standards["reference"].calibrations.get(), file=upload)
    api = lab.api(lab.erp).get(f"/api/v1/standard-calibrations/{calibration.pk}/file/")
    for answer in (lab.browser(lab.technician).get(upload.url), api):
        assert answer["Content-Disposition"] == 'attachment; filename="_a__b.html"'
        assert (answer["Content-Type"], answer["X-Content-Type-Options"]) == ("application/octet-stream", "nosniff")


def test_every_kind_of_response_has_the_policy_and_only_the_draft_may_be_framed(lab):
    me = lab.browser(lab.manager)
    for path in ("/", "/nothing/", "/healthz", "/static/icon.svg", "/api/v1/runs/", "/api/v1/docs/", "/runs"):
        policy = me.get(path)["Content-Security-Policy"]
        assert policy.startswith("default-src 'none'") and policy.endswith("frame-ancestors 'none'"), path
        assert "unsafe" not in policy
    assert me.get(f"/approvals/{lab.submitted().pk}/draft/")["Content-Security-Policy"].endswith(
        "frame-ancestors 'self'"
    )
