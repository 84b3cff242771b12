NOBODY = "nobody"
ROLES = ("technician", "manager", "administrator", "auditor", "integration", "customer")

SIGNED_IN = set(ROLES)
CUSTOMERS = {"customer"}
STAFF = SIGNED_IN - CUSTOMERS
ANYONE = SIGNED_IN | {NOBODY}
WRITERS = STAFF - {"auditor"}
BENCH = {"technician", "manager", "integration"}
MANAGERS = {"manager"}
HEADS = {"manager", "administrator"}


def each(roles, names, method=""):
    return {f"{method} {name}".strip(): roles for name in names.split()}


def resource(roles, names):
    """API routes that all staff may read, and these roles may write."""
    return each(roles, names) | each(STAFF, names, "get")
