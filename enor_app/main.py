"""What `panel serve` runs for each visitor."""

from enor_app.page import build_page

build_page().servable()
