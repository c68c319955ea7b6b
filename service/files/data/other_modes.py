"""`where` on a failure mode. The other modes' failures stay, as survivors of the mode that is asked for."""

from dataclasses import replace

import numpy as np

from estimators.errors import InvalidRequest
from estimators.mentions import option, route
from estimators.types import Mask
from service.files.evidence.outcomes import OTHER_HEADING
from service.files.evidence.roles import Roles
from service.files.layouts.layout import Units
from service.files.table.column import Column, names


def with_other_modes_censored(units: Units, roles: Roles, wanted: dict[Column, Mask]) -> Units:
    """`wanted` has the rows that `where` asks for in each column of modes."""
    if not wanted:
        return units
    is_wanted = np.logical_and.reduce([rows[np.isin(column.rows, roles.table.rows)] for column, rows in wanted.items()])
    others = np.isfinite(units.upper) & ~is_wanted[units.row]
    columns = names(list(wanted))
    if units.removals is not None or (units.lower != units.upper)[others].any():
        raise InvalidRequest(
            f"{option('where')} picks a failure mode in {columns}, so the other modes' failures must count as its "
            f"survivors. As in {route('/v1/modes')}, that needs the exact time of each, and no column of removals. "
            f"{OTHER_HEADING}",
            "/where",
        )
    roles.cautions.add(
        "other_modes_censored",
        f"{option('where')} picks a failure mode in {columns}. The survivors were kept, and the "
        f"{units.count[others].sum():,.0f} failures by other modes count as survivors up to their times. "
        f"{route('/v1/modes')} fits every mode. {OTHER_HEADING}",
    )
    retired = others if units.retired is None else others | units.retired
    return replace(units, upper=np.where(others, np.inf, units.upper), retired=retired)
