from certificates.approval.api import RunApprovalViewSet
from certificates.approval.views import accepted, review
from labsys.core.ui.routes import path

urlpatterns = [
    path("approvals/", review.queue, name="approvals"),
    path("approvals/<id:pk>/", review.review, name="review"),
    path("approvals/accepted/", accepted.index, name="accepted"),
    path("approvals/<id:pk>/accept/", review.accept, name="accept"),
    path("approvals/<id:pk>/take-back/", accepted.take_back, name="take-back-acceptance"),
    path("approvals/<id:pk>/evaluate-again/", review.evaluate_again, name="evaluate-again"),
    path("approvals/<id:pk>/draft/", review.draft, name="draft"),
    path("approvals/<id:pk>/draft.pdf", review.draft_pdf, name="draft-pdf"),
]
RESOURCES = [("runs", RunApprovalViewSet)]
