def fill(staff: object) -> None:
    pass
