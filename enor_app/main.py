"""What `panel serve` runs for each visitor."""

from enor_app.connection import open_page

open_page()
