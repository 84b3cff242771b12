from axe_playwright_python.sync_playwright import Axe

# The draft in the review's frame may run no script, so it is checked as a page of its own.
OPTIONS = {"resultTypes": ["violations"], "iframes": False, "preload": False}


def serious_violations(page):
    return [
        f"{page.url}: {each['id']}: {each['nodes'][0]['html'][:200]}"
        for each in Axe().run(page, options=OPTIONS).response["violations"]
        if each["impact"] in ("serious", "critical")
    ]
