from axe_playwright_python.sync_playwright import Axe

# The library's own `run` carries every rule's result back, which takes longer than the check.
# The draft in the review's frame may run no script, so it is checked as a page of its own.
RUN = """async exclude => {
    const {violations} = await axe.run({exclude}, {resultTypes: ["violations"], iframes: false, preload: false});
    return violations
        .filter(each => ["serious", "critical"].includes(each.impact))
        .map(each => `${location.pathname}: ${each.id}: ${each.nodes[0].html.slice(0, 200)}`);
}"""
SCRIPT = Axe().axe_script


def serious_violations(page):
    """The sidebar is the same everywhere, and is checked on the first page only."""
    page.evaluate(f"() => {{ {SCRIPT}\n }}")
    return page.evaluate(RUN, [] if page.evaluate("location.pathname") == "/" else [".sidebar"])
