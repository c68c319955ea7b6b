"""What the codes in a status column mean. Read backwards, a fit still looks plausible, so nothing here is guessed."""

import re
from collections.abc import Callable
from functools import cached_property
from typing import get_args

import numpy as np

from estimators.errors import AmbiguousFile, InvalidRequest, Remedy
from estimators.mentions import option
from estimators.types import Index, Mask
from service.files.cells.dates import parse_dates
from service.files.cells.headings import event_of, has_legend, heading_words, legend_of, meaning_of_one
from service.files.cells.numbers import readings
from service.files.cells.shapes import distinct
from service.files.cells.words import TRUTHS, is_open_end, meaning_of
from service.files.evidence.roles import Roles
from service.files.evidence.status import is_status_from_modes
from service.files.options import FileOptions
from service.files.report import Cautions, Meaning, listed, quoted
from service.files.table.column import Column
from service.files.vocabulary import normal

_MAX_CODES = 1000
_BLANK = "blank"
_OUT_OF = re.compile(r"\d+ ?(/|of) ?\d+")
_OPPOSITE: dict[Meaning, Meaning] = {"failure": "right_censored", "right_censored": "failure"}


def status_of(roles: Roles) -> "Status | DatedStatus | None":
    options = roles.options
    roles.cautions.note_use("failure_code", "right_censored_code", "left_censored_code")  # or `codes_unused` says so
    has_codes = options.failure_code or options.right_censored_code or options.left_censored_code
    if has_codes and ("status" not in roles or roles["status"].is_dated):
        roles.cautions.add(
            "codes_unused",
            f"Codes were given, but no status column was found. Name it with {option('status_column')}.",
        )
    if "status" not in roles:
        return None
    column = roles["status"]
    if column.is_dated:
        if event_of(column.heading) != "failed":
            roles.cautions.add("status_assumed", f"Units with a date in {column} were taken to have failed.")
        return DatedStatus(column)
    is_mode = is_status_from_modes(roles)
    if is_mode and not roles.splits["mode"] and column.has_gaps:
        roles.cautions.add("status_assumed", f"Units with no failure mode in {column} were taken for survivors.")
    return Status(column, roles.table.titles, options, roles.cautions, is_mode)


class DatedStatus:
    """A unit has failed if it has a failure date."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.codes: dict[str, Meaning] = {"a date": "failure", _BLANK: "right_censored"}
        is_date = parse_dates(column.cells).year >= 0 if not column.is_numeric else column.amounts.numbers.values > 0
        column.refuse(~is_date & ~column.open_dates, "is not a date, nor empty as for a survivor.")

    def means(self, meaning: Meaning) -> Mask:
        is_open = self.column.open_dates
        return is_open if meaning == "right_censored" else ~is_open & (meaning == "failure")


class Status:
    def __init__(
        self, column: Column, titles: list[str], options: FileOptions, cautions: Cautions, is_mode: bool = False
    ) -> None:
        self.column = column
        self._cautions = cautions
        self._is_mode = is_mode
        self._is_named = bool(options.status_column)
        self._texts, self._which = distinct_codes(column)
        self._codes = [code_of(text) for text in self._texts]
        self._stated = _stated(options)
        self._legend = legend_of(column.heading) or legend_of(" ; ".join(titles))

    @cached_property
    def _meanings(self) -> dict[str, Meaning]:
        """Found after the times are read, so that a note below the table is refused for its text and not its blank."""
        self.column.refuse_errors()
        if not self._stated and not self._is_mode:
            self.column.refuse(
                self.rows_where(lambda text: bool(_OUT_OF.fullmatch(text))),
                'is no status. Put its two numbers in columns headed "Failures" and "Sample size".',
            )
        if self._is_mode and "failure" not in self._stated.values():
            meanings = self._by_modes() | self._stated
        elif self._stated:
            meanings = self._as_stated(self._stated)
        elif self._legend.keys() & self._codes:
            meanings = self._completed(self._by_words() | self._legend)
        else:
            meanings = self._by_heading()
        self._refuse_unknown(set(self._codes) - meanings.keys())
        absent = sorted(self._stated.keys() - self._codes - set(map(code_of, self.column.sample)))
        if absent and self._stated.keys() & self._codes:  # alone, it has said what the other code means
            self._cautions.add("codes_unused", f"No cell of {self.column} holds {listed(map(quoted, absent))}.")
        return meanings

    @property
    def codes(self) -> dict[str, Meaning]:
        meanings = self._meanings
        return {text or _BLANK: meanings[code] for text, code in zip(self._texts, self._codes, strict=True)}

    def means(self, meaning: Meaning) -> Mask:
        return self._rows_of({code for code, found in self._meanings.items() if found == meaning})

    def rows_where(self, test: Callable[[str], bool]) -> Mask:
        """Those whose status, as it is written, passes the test."""
        return np.array(list(map(test, self._texts)))[self._which]

    def _rows_of(self, codes: set[str]) -> Mask:
        return np.array([code in codes for code in self._codes])[self._which]

    def _by_words(self) -> dict[str, Meaning]:
        meanings = {code: meaning for code in self._codes if (meaning := meaning_of(code))}
        if "failure" not in meanings.values():  # then the units may have been scrapped for failing
            meanings.pop("scrapped", None)
        return meanings

    def _by_modes(self) -> dict[str, Meaning]:
        """A row that names no mode is a survivor. A mode may be called C or R, but beside F they are statuses."""
        survivors = {
            code
            for text, code in zip(self._texts, self._codes, strict=True)
            if is_open_end(text) or code == "0" or (meaning_of(text) == "right_censored" and len(text) > 1)
        }
        if not survivors and not self._stated and (letters := {"s", "c"} & set(self._codes)):
            raise AmbiguousFile(
                f"In {self.column}, {listed(quoted(letter.upper()) for letter in sorted(letters))} may be a failure "
                f"mode or mark a survivor. Give {option('right_censored_code')}, or list every mode with "
                f"{option('failure_code')}.",
                "/right_censored_code",
                [Remedy("right_censored_code", sorted(map(str.upper, letters))), self._remedy("failure_code")],
            )
        return {code: "right_censored" if code in survivors else "failure" for code in self._codes}

    def _as_stated(self, stated: dict[str, Meaning]) -> dict[str, Meaning]:
        if stated.keys() & self._codes:
            others = set(self._codes) - stated.keys()
            one = meaning_of_one(self.column.heading, is_truth=False)
            if one and "0" in others and "1" not in stated and not has_legend(self.column.heading):
                return {"1": one, "0": _OPPOSITE[one]} | self._by_words() | stated  # only the others were in doubt
            # With two codes the caller has settled both, whatever the other one usually means. But to say what an
            # unknown word means leaves the known ones as they are.
            is_word = not any(map(readings, stated)) and not stated.keys() & self._by_words().keys()
            settles = len(others) == len(stated) == 1 and not (
                is_word and others <= self._by_words().keys() and len(min(others)) > 1
            )
            return self._completed(stated if settles else self._by_words() | stated)
        if len(set(self._codes)) == 1 and (stated.keys() | self._codes) <= {"0", "1"}:
            return self._completed(stated)
        raise InvalidRequest(
            f"No cell of {self.column} holds {listed(map(quoted, stated))}. It holds {self._shown()}.",
            "/failure_code",
            [self._remedy("failure_code")],
        )

    def _completed(self, known: dict[str, Meaning]) -> dict[str, Meaning]:
        """Where one outcome is explained and one code is left, it is the other outcome."""
        unknown = set(self._codes) - known.keys()
        outcomes = set(known.values()) & _OPPOSITE.keys()
        is_sound = "-1" not in unknown  # it is left-censored in SurPyval
        if len(unknown) == 1 and len(outcomes) == 1 and is_sound:
            return known | {unknown.pop(): _OPPOSITE[outcomes.pop()]}
        return known

    def _by_heading(self) -> dict[str, Meaning]:
        codes = set(self._codes)
        if "t" in codes and codes <= {"t", "f"}:  # R's TRUE and FALSE, where F is no failure
            self._codes = ["1" if code == "t" else "0" for code in self._codes]
        elif codes <= {"+", _BLANK}:
            return {"+": "right_censored", _BLANK: "failure"}
        elif self._rows_of({"0", "1"}).mean() <= 0.5 and self._by_words():
            return self._by_words()
        is_truth = any(normal(text) in TRUTHS for text in self._texts)
        one = meaning_of_one(self.column.heading, is_truth)
        if one is None and heading_words(self.column.heading) == ("status",) and not codes & {"2", "-1"}:
            one = "failure"
            self._cautions.add(
                "status_assumed",
                f"In {self.column}, 1 was taken for a failure and 0 for a survivor, as R does. If the file means the "
                f"opposite, give {option('failure_code', 0)}.",
            )
        if (
            one is None
            or has_legend(self.column.heading)
            or not {"0", "1"} & set(self._codes)
            or ("2" in codes and "0" not in codes)
        ):
            raise self._ambiguity()
        return {"1": one, "0": _OPPOSITE[one]}

    def _ambiguity(self) -> AmbiguousFile:
        why = " In R and Minitab 1 is a failure, and in SAS and SurPyval a survivor." if "1" in self._codes else ""
        remedies = [self._remedy("failure_code")]
        advice = f"Say which with {option('failure_code')}."
        if self._codes in (["0"], ["1"]):  # no unit need have failed
            remedies = [Remedy("failure_code", ["1"] if self.column.hint == "failures" else ["0", "1"])]
        elif len(self._codes) == 1:
            remedies.append(self._remedy("right_censored_code"))
            advice += f" If no unit failed, give {option('right_censored_code')}."
        elif others := {code for code in self._codes if readings(code)} - {"0", "1"}:
            remedies.append(self._remedy("left_censored_code", others))
            advice += f" Give any code for units that were found to have failed as {option('left_censored_code')}."
        if self.column.hint == "failures" and self.column.is_whole and self.column.heading and not self._is_named:
            remedies.append(Remedy("failures_column", [self.column.heading]))
            advice += f" If it counts failures, give {option('failures_column')}."
        return AmbiguousFile(
            f"The file does not say which value of {self.column} is a failure: it holds {self._shown()}.{why} {advice}",
            "/failure_code",
            remedies,
        )

    def _remedy(self, name: str, codes: set[str] | None = None) -> Remedy:
        pairs = zip(self._texts, self._codes, strict=True)
        return Remedy(name, [text or _BLANK for text, code in pairs if codes is None or code in codes])

    def _refuse_unknown(self, unknown: set[str]) -> None:
        remedies = [
            self._remedy(f"{meaning}_code", unknown) for meaning in ("right_censored", "failure", "left_censored")
        ]
        if self._stated and unknown and not any(map(is_open_end, unknown - {_BLANK})) and _BLANK not in unknown:
            raise AmbiguousFile(
                f"{self.column.place(int(self._rows_of(unknown).argmax()))} is one of several codes that are not "
                f"explained: {listed(map(quoted, sorted(unknown)))}. List each under {option('failure_code')}, "
                f"{option('right_censored_code')} or {option('left_censored_code')}.",
                "/right_censored_code",
                remedies,
            )
        self.column.refuse(
            self._rows_of(unknown),
            "is not a known status. Write F for a failure and S for a survivor, or explain the codes with "
            f"{option('failure_code')}, {option('right_censored_code')} or {option('left_censored_code')}.",
            *remedies,
        )

    def _shown(self) -> str:
        return listed(quoted(text or _BLANK) for text in self._texts)


def distinct_codes(column: Column) -> tuple[list[str], Index]:
    found, which = distinct(column.cells)
    if len(found) > _MAX_CODES:
        raise InvalidRequest(
            f"With {len(found):,} different values, {column} cannot be a status. Name another with "
            f"{option('status_column')}, or leave it out with {option('ignore_column')}.",
            "/status_column",
        )
    return [cell.decode(errors="replace") for cell in found], which


def code_of(text: str) -> str:
    """One spelling for 1, 1.0, 1,00 and TRUE, and for F and f."""
    if found := readings(text):
        return f"{min(found.values(), key=abs) + 0:.15g}"
    word = normal(text) or text or _BLANK
    return word if word == "t" else TRUTHS.get(word, word)


def _stated(options: FileOptions) -> dict[str, Meaning]:
    stated: dict[str, Meaning] = {}
    for meaning in get_args(Meaning):
        for text in getattr(options, f"{meaning}_code", ()):
            if stated.setdefault(code_of(text.strip()), meaning) != meaning:
                raise InvalidRequest(f"The code {quoted(text)} is given two meanings.", f"/{meaning}_code")
    return stated
