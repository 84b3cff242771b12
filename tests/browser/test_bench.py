from playwright.sync_api import expect

from tests.support.bench import cell, in_history
from tests.support.browser import all_saved, fill, keep_mine, paste, press, submit, type_readings


def test_enter_goes_up_a_rising_series_and_down_a_falling_one_and_digits_are_kept(bench):
    page = bench(measured=False, touch=True)
    expect(cell(page, 1, 5)).to_be_focused()
    type_readings(page, "5,00", "20.0", "40", "60", "80", "99,60", "100", "80.40")
    expect(page.get_by_role("timer")).to_contain_text("Lower to 60 kPa")
    press(page, "Stop")
    expect(cell(page, 2, 60)).to_be_focused()
    cell(page, 1, 40).tap()
    page.keyboard.type("0.4")
    page.get_by_label("Change the reading’s sign").tap()
    page.keyboard.press("Enter")
    last = page.locator(f"[data-order='{page.locator('[data-order]').count()}']")
    last.click()
    type_readings(page, "5.2", "77")
    expect(last).to_have_value("5.2")
    all_saved(page)
    expect(cell(page, 2, 80)).to_have_attribute("data-state", "saved")
    stored = page.stored()
    assert (stored["5"]["indication_1"], stored["100"]["indication_1"]) == ("5,00", "99,60")
    assert (stored["80"]["indication_2"], stored["40"]["indication_1"]) == ("80.40", "-0.4")


def test_a_block_from_a_spreadsheet_is_pasted_whole_or_not_at_all(bench):
    page = bench(measured=False)
    cell(page, 1, 80).click()
    paste(page, "1\t2\r\n3\t4\r\n5\t6\r\n")
    expect(page.locator("#problems")).to_contain_text("does not fit")
    expect(cell(page, 1, 80)).to_have_value("")
    cell(page, 1, 20).click()
    page.once("dialog", lambda is_it_a_heading: is_it_a_heading.accept())
    paste(page, "up\tdown\r\n20,0\t20,4\r\n\t40,4\r\n")
    cell(page, 3, 5).click()
    paste(page, "-\n20.4")
    cell(page, 1, 60).click()
    paste(page, "\t60.8\r\n")
    all_saved(page)
    stored = page.stored()
    assert stored["20"] == {"nominal": "20", "indication_1": "20,0", "indication_2": "20,4", "indication_3": "20.4"}
    assert stored["40"] == {"nominal": "40", "indication_2": "40,4"}
    assert stored["60"] == {"nominal": "60", "indication_2": "60.8"}


def test_what_is_no_number_stays_in_its_cell_and_does_not_hold_up_the_rest(bench):
    page = bench(measured=False)
    paste(page, "5.0\n2o.0\n40.0")
    expect(page.locator("#problems")).to_contain_text("“2o.0” is not a number")
    expect(cell(page, 1, 20)).to_have_value("2o.0")
    expect(cell(page, 1, 40)).to_have_attribute("data-state", "saved")
    press(page, "Submit for approval")
    expect(page.locator("#saving")).to_have_text("Not saved yet")
    cell(page, 1, 20).fill("20.0")
    page.keyboard.press("Enter")
    all_saved(page)
    assert page.stored()["20"]["indication_1"] == "20.0"


def test_a_probable_typing_error_is_pointed_out_and_no_digit_is_cut_off(bench):
    page = bench()
    cell(page, 2, 60).fill("608")
    page.keyboard.press("Enter")
    expect(cell(page, 2, 60)).to_have_class("suspect")
    expect(page.locator("#panel .findings .warning").first).to_contain_text("608")
    expect(page.locator(".suspect")).to_have_count(1)
    cell(page, 2, 60).fill("60.80000001")
    assert cell(page, 2, 60).evaluate("cell => cell.scrollWidth <= cell.clientWidth")


def test_two_people_in_one_cell_are_both_shown_and_one_chooses(bench):
    first = bench()
    second = bench("manager", first.run)
    cell(second, 1, 60).fill("60.4")
    cell(first, 1, 60).fill("59.6")
    first.keyboard.press("Enter")
    all_saved(first)
    second.keyboard.press("Enter")
    expect(second.locator("#problems")).to_contain_text("Demo Technician entered 59.6 here meanwhile")
    assert first.stored()["60"]["indication_1"] == "59.6"
    keep_mine(second, "60.4")
    all_saved(second)
    expect(cell(first, 1, 60)).to_have_value("60.4")


def test_two_people_in_one_condition_do_not_overwrite_each_other(bench, served):
    first = bench()
    second = bench("manager", first.run)
    second.get_by_label("Relative humidity").fill("55")
    fill(first, {"Relative humidity": "41"})
    all_saved(first)
    fill(second, {"Air pressure": "990"})
    expect(second.locator("#problems")).to_contain_text("Demo Technician entered 41 % here meanwhile")
    expect(second.locator("[data-path$=air_pressure_hpa]")).to_have_attribute("data-state", "")
    conditions = served.api("erp").get(f"runs/{first.run['id']}/")["setup"]["conditions"]
    assert (conditions["humidity"], conditions["air_pressure_hpa"]) == (41, 990)
    expect(first.get_by_label("Air pressure")).to_have_value("990")


def test_a_value_that_arrives_under_the_cursor_is_neither_joined_nor_overwritten(bench):
    first = bench(measured=False)
    second = bench("manager", first.run)
    type_readings(second, "5.0")
    second.get_by_label("Nominal value of a new point").fill("50")
    second.keyboard.press("Enter")
    expect(cell(first, 1, 50)).to_be_visible()
    expect(cell(first, 1, 5)).to_have_value("5.0")
    type_readings(first, "4")
    expect(first.locator("#problems")).to_contain_text("Demo Manager entered 5.0 here meanwhile")
    expect(cell(first, 1, 5)).to_have_value("4")


def test_half_a_number_is_asked_about_after_a_reload(bench):
    page = bench(measured=False)
    page.keyboard.type("4")
    page.on("dialog", lambda dialog: dialog.accept())
    page.reload()
    expect(page.locator("#problems")).to_contain_text("never saved")
    press(page, "Discard")
    all_saved(page)
    assert page.stored()["5"] == {"nominal": "5"}
    assert in_history(page, "Typed, but not saved", "M1 ↑ gauge at 5")


def test_a_value_that_missed_the_submission_stays_in_view(bench, served):
    page = bench()
    page.on("dialog", lambda dialog: dialog.accept())
    cell(page, 1, 20).fill("20.8")
    served.api("technician").post(f"runs/{page.run['id']}/submit/")
    page.keyboard.press("Enter")
    expect(page.locator("#problems")).to_contain_text("submitted or closed meanwhile")
    page.reload()
    expect(page.locator("#left-over")).to_contain_text("M1 ↑ gauge at 20: 20.8")
    assert in_history(page, "Typed, but not saved", "20.8")
    served.api("manager").post(f"runs/{page.run['id']}/return/", {"comment": "Again."})
    page.reload()
    expect(page.locator("#problems")).to_contain_text("never saved")


def test_points_are_added_and_removed_and_an_adjustment_opens_a_second_grid(bench):
    page = bench()
    page.get_by_label("Nominal value of a new point").fill("50")
    page.get_by_role("button", name="Add a point").evaluate("button => (button.click(), button.click())")
    expect(cell(page, 1, 50)).to_be_visible()
    expect(page.get_by_label("Nominal value of a new point")).to_be_focused()
    page.on("dialog", lambda dialog: dialog.accept())
    cell(page, 1, 80).fill("8o")
    press(page, "Remove the point 80")
    expect(cell(page, 1, 80)).to_have_count(0)
    all_saved(page)
    assert list(page.stored()) == ["5", "20", "40", "50", "60", "100"]
    press(page, "Adjust it, and measure as left")
    expect(page.locator("table[data-stage=as-left] tbody tr")).to_have_count(6)
    expect(page.get_by_label("As left, M1 ↑ gauge at 0", exact=True)).to_be_focused()
    expect(page.locator("table[data-stage=as-found] tbody tr")).to_have_count(6)


def test_a_returned_run_takes_changes_only_with_a_reason(bench, served, visit):
    page = bench()
    forgotten = bench(run=page.run)
    forgotten.context.set_offline(True)
    cell(forgotten, 1, 20).click()
    type_readings(forgotten, "20.2")
    run_id = submit(page)
    manager = visit(served, "manager")
    manager.goto(f"/approvals/{run_id}/")
    expect(manager.frame_locator("iframe").locator(".watermark")).to_have_text("Draft")
    manager.get_by_label("What to mend").fill("Read 60 kPa again.")
    press(manager, "Return to the technician")
    expect(manager.get_by_text("is returned to the technician")).to_be_visible()
    forgotten.context.set_offline(False)
    expect(forgotten.locator("#problems")).to_contain_text("submitted and returned meanwhile")

    page.reload()
    expect(page.get_by_text("Read 60 kPa again.")).to_be_visible()
    cell(page, 2, 60).fill("60.4")
    page.keyboard.press("Enter")
    expect(page.locator("#problems")).to_contain_text("each change needs a reason")
    page.get_by_label("Reason for the changes").fill("Mis")
    with page.expect_response("**/bench/readings/") as tried:
        page.evaluate("dispatchEvent(new Event('online'))")
    assert not tried.value.ok
    page.keyboard.type("read the dial.")
    page.keyboard.press("Tab")
    all_saved(page)
    press(page, "History")
    expect(page.locator("tbody tr").first).to_contain_text("60.8 → 60.4 Misread the dial.")
