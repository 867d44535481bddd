import pytest
from hypothesis import settings
from tiny_book import make_book

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=25)
settings.load_profile("seeded")


@pytest.fixture
def book(tmp_path):
    return make_book(tmp_path)
