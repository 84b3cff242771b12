from calibrations.orders import api
from calibrations.orders.views import counter, notes, orders
from labsys.core.ui.routes import path

urlpatterns = [
    path("orders/", orders.index, name="orders"),
    path("orders/new/", counter.new, name="order-new"),
    path("orders/<id:pk>/", orders.detail, name="order"),
    path("orders/<id:pk>/edit/", orders.edit, name="order-edit"),
    path("orders/<id:pk>/history/", orders.history, name="order-history"),
    path("orders/<id:pk>/items/new/", counter.add_items, name="order-add-items"),
    path("orders/<id:pk>/hand-over/", counter.hand_over, name="order-hand-over"),
    path("orders/<id:pk>/receipt/", notes.receipt, name="order-receipt"),
    path("orders/<id:pk>/handover-note/", notes.handover_note, name="order-handover-note"),
    path("orders/items/<id:pk>/edit/", orders.edit_item, name="orderitem-edit"),
]
RESOURCES = [("orders", api.OrderViewSet), ("order-items", api.OrderItemViewSet)]
