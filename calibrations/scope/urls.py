urlpatterns: list = []
RESOURCES: list = []
