"""What a user does on the page."""

import io

import openpyxl
from playwright.sync_api import expect


def paste(page, text):
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    page.get_by_label("Paste from a spreadsheet").click()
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


def shown_view(page):
    return page.locator(".view:not([hidden])")


def control(page, label):
    return shown_view(page).get_by_label(label, exact=True)


def enter(page, label, text):
    control(page, label).fill(text)
    control(page, label).press("Enter")


def report(page):
    return shown_view(page).locator("article")


def figure(page, name):
    return report(page).locator(".headlines > div").filter(has=page.get_by_text(name, exact=True))


def expect_plot(page, name="Probability"):
    expect(page.get_by_role("img", name=f"{name} plot, to save")).not_to_have_js_property("naturalWidth", 0)


def saved(page, button):
    with page.expect_download() as download:
        shown_view(page).get_by_role("button", name=button).click()
    return download.value.path().read_bytes()
