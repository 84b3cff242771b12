"""The jobs that make the PDFs of certificates and drafts."""

import hashlib
from typing import Any

from django.db import transaction

from calibrations.runs.models.evaluations import Evaluation
from calibrations.runs.models.runs import Run
from certificates.dcc import export
from certificates.proof import chain, enclosures, keys
from certificates.proof.identity import Identity, Signer
from certificates.proof.models import RegisterEntry
from certificates.register.models import Certificate, Draft
from certificates.rendering import content, pdf
from labsys.core.db.locks import advisory_lock
from labsys.core.models import Job


def make_certificate(job: Job, certificate_id: int) -> None:
    from certificates.proof import seal  # pyHanko takes long to import, and only a worker needs it.

    certificate = Certificate.objects.get(pk=certificate_id)
    if certificate.files.exists():
        return
    key = keys.ensure()
    identity, dcc = keys.identity_of(key), export.document(certificate)
    inside = enclosures.pack(_manifest(certificate, identity), certificate.evaluation, dcc)
    sealed = seal.apply(pdf.render(content.html(certificate.evaluation, certificate, key=key), inside), identity)
    with transaction.atomic():
        advisory_lock("register")
        if certificate.files.exists():  # Of two workers that both got this far, the first one's files stand.
            return
        for name, made, by in (("pdf", sealed, key), ("dcc", dcc, None)):
            certificate.files.create(format=name, content=made, sha256=hashlib.sha256(made).hexdigest(), seal_key=by)
        chain.append(RegisterEntry.Event.SEALED, certificate)


def _manifest(certificate: Certificate, identity: Identity) -> dict[str, Any]:
    entry = certificate.entries.get(event=RegisterEntry.Event.ISSUED)
    return {
        "number": certificate.number,
        "issued_on": certificate.issued_on.isoformat(),
        "laboratory": certificate.evaluation.particulars["laboratory"]["name"],
        "replaces": certificate.replaces and certificate.replaces.number,
        "specimen": certificate.specimen,
        "check_url": certificate.check_url,
        "engine_version": certificate.evaluation.engine_version,
        "register": {"position": entry.position, "hash": entry.hash},
        # A signature does not cover its own certificates, so the sealed part names them.
        "seal": [Signer(each).fingerprint for each in identity.certificates],
    }


def make_draft(job: Job, evaluation_id: int) -> None:
    evaluation = Evaluation.objects.get(pk=evaluation_id)
    made = pdf.render(content.html(evaluation))
    if run := Run.objects.filter(evaluation=evaluation, status=Run.Status.SUBMITTED).first():
        Draft.objects.update_or_create(run=run, defaults={"evaluation": evaluation, "content": made})
