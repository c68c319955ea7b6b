"""An estimate as text for a terminal, without an `Outcome`."""

from estimators.analyses.estimate.schema import EstimateReply, EstimateRequest
from service.views.estimate.rows import VIEW
from service.views.grids import Listing
from service.views.terminal import listing_text


def terminal_text(request: EstimateRequest, reply: EstimateReply) -> str:
    return listing_text(Listing.of(VIEW, request, reply, most_rows=None), lambda mention: mention.text)
