"""A column of times, with a status or with marks such as 120+."""

from service.files.layouts.layout import Layout, Sheet, Units, ends


def _read(sheet: Sheet) -> Units:
    roles, status, column = sheet.roles, sheet.status, sheet.roles["time"]
    time, marks = sheet.values.times(column, marked=True), column.amounts
    if status is None:
        # Some programs write a survivor's time with a minus sign.
        is_doubtful = roles.free or column.hint in (None, "removed") or (time < 0).any()
        if not marks.right.any() and is_doubtful:
            roles.cautions.add("all_failures", f"No status was found, so every time in {column} was read as a failure.")
        return sheet.a_unit_a_row(*ends(time, marks.right, marks.left))
    contrary = (marks.right & ~status.means("right_censored")) | (marks.left & ~status.means("left_censored"))
    column.refuse(contrary, f"has a mark that contradicts {status.column}.")
    return sheet.a_unit_a_row(*sheet.ends_by_status(time))


LAYOUT = Layout("times", "times", {"time", "count", "entry", "sample_size"}, lambda _: True, _read)
WITH_STATUS = Layout(
    "time_and_status", "time_and_status", LAYOUT.roles | {"status"}, lambda roles: "status" in roles, _read
)
