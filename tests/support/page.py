"""What a user does on the page."""

import io
import re

import openpyxl
from playwright.sync_api import expect

from tests.support.reports import Printed
from tests.support.servers import wait_for

MEAN = "Mean life (MTTF)"


def sheet(*rows):
    return "\n".join("\t".join(map(str, row)) for row in rows)


def paste(page, text, within=None):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    (within or page).get_by_label("Paste from a spreadsheet").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.press("ControlOrMeta+v")


def drop(page, content, name="data"):
    carry = """([bytes, name]) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([new Uint8Array(bytes)], name));
        return transfer;
    }"""
    page.dispatch_event("#data-text", "drop", {"dataTransfer": page.evaluate_handle(carry, [list(content), name])})


def drop_workbook(page, *rows):
    workbook, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        workbook.active.append(row)
    workbook.save(content)
    drop(page, content.getvalue(), "test.xlsx")


def ask(page, analysis):
    page.get_by_label("What do you want to know?").select_option(analysis)


def unfold(page, section):
    page.locator("summary").filter(has_text=section).first.click()


def control(page, label):
    return page.get_by_label(label, exact=True)


def offer(page, name):
    return page.locator(".inputs").get_by_role("button", name=name)


def enter(page, label, text):
    control(page, label).fill(text)
    control(page, label).press("Enter")


def report(page):
    return page.locator("#result article")


def figure(page, name):
    return report(page).locator(".headlines > div").filter(has=page.get_by_text(name, exact=True))


def expect_number(locator, value):
    """Waits until one of the numbers in the element is `value`, to the digits that it is printed with."""

    def is_shown():
        text = " ".join(locator.all_inner_texts())
        return any(Printed(number) == value for number in re.findall(r"\d[\d,]*\d(?:\.\d+)?%?|\d\.\d+%?", text))

    wait_for(is_shown)


def expect_figure(page, name, value):
    expect_number(figure(page, name).locator("b"), value)


def assumptions(page):
    return page.get_by_role("region", name="Answers and assumptions")


def expect_plot(page, name="Probability"):
    expect(page.get_by_role("img", name=f"{name} plot, to save")).not_to_have_js_property("naturalWidth", 0)


def saved(page, button):
    with page.expect_download() as download:
        page.get_by_role("button", name=button).click()
    return download.value.path().read_bytes()
