import pytest

from tests.support.neighbours import add_neighbour


@pytest.fixture
async def south(brigade):
    """A second department in the same installation."""
    return await add_neighbour(brigade)
