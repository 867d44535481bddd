from site_fixtures import address, browser, tab  # noqa: F401
