from certificates.pages import accepted, register, review
from labsys.core.routes import path

urlpatterns = [
    path("approvals/", review.queue, name="approvals"),
    path("approvals/<id:pk>/", review.review, name="review"),
    path("approvals/accepted/", accepted.index, name="accepted"),
    path("approvals/<id:pk>/accept/", review.accept, name="accept"),
    path("approvals/<id:pk>/take-back/", accepted.take_back, name="take-back-acceptance"),
    path("approvals/<id:pk>/evaluate-again/", review.evaluate_again, name="evaluate-again"),
    path("approvals/<id:pk>/draft/", review.draft, name="draft"),
    path("approvals/<id:pk>/draft.pdf", review.draft_pdf, name="draft-pdf"),
    path("certificates/", register.index, name="certificates"),
    path("certificates/<id:pk>/", register.detail, name="certificate"),
    path("certificates/<id:pk>/pdf/", register.pdf, name="certificate-pdf"),
    path("certificates/<id:pk>/dcc/", register.dcc, name="certificate-dcc"),
    path("certificates/<id:pk>/withdraw/", register.withdraw, name="certificate-withdraw"),
    path("certificates/<id:pk>/amend/", register.amend, name="certificate-amend"),
    path("runs/<id:pk>/readdress/", register.readdress, name="run-readdress"),
]
