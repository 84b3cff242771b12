"""Every procedure's certificate, as the demo issued it and a real worker sealed it."""

import re

from certificates.proof.identity import certificates_in
from certificates.proof.verification import verify
from tests.support.pdf import seal_by_poppler


def test_every_certificate_verifies_and_the_register_is_whole(served, tmp_path):
    api = served.api("erp")
    certificates, trusted = api.get("certificates/")["results"], api.one("seal-keys/")["certificate"]
    assert {each["status"] for each in certificates} == {"valid", "superseded", "withdrawn"}
    for certificate in certificates:
        content = api.file(certificate["pdf"])
        found = verify(content, certificates_in(trusted.encode()))
        assert (found.holds, found.seal.trusted, found.manifest["number"]) == (True, True, certificate["number"])
        assert re.search("Total document signed.*Signature is Valid", seal_by_poppler(content), re.S)

    (tmp_path / "last.pdf").write_bytes(content)
    verified = served.run("verify", tmp_path / "last.pdf")
    assert (verified.returncode, verified.stderr) == (0, "")
    assert "Specimen Calibration Laboratory (self-signed)" in verified.stdout
    checked = served.run("check-register", "--expect", found.manifest["register"]["hash"])
    assert (checked.returncode, checked.stdout[:21]) == (0, "The register is whole")
