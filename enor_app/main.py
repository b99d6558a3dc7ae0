"""What `panel serve` runs for each visitor."""

from enor_app.views.page import build_page

build_page().servable()
