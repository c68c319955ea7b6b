import pytest


@pytest.fixture
def home(page, service):
    """The page, open. It must raise no error, break no rule of its policy, and call on no other host."""
    faults = []
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.on("request", lambda sent: sent.url.removeprefix("blob:").startswith(service.url) or faults.append(sent.url))
    page.goto(service.url)
    page.get_by_label("Distribution").first.wait_for()
    yield page
    assert faults == []
