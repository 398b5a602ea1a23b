"""Which layer of a result holds its posts, and what a printed order tells of each."""

from __future__ import annotations

from typing import NamedTuple


class Posts(NamedTuple):
    layer: str
    key: str  # the field that names each
    address: str = ""  # the field that says where it is


class Orders(NamedTuple):
    """A page is printed for each row of the layer `beats`. That layer and `hot_streets` have the posts' key too."""

    posts: Posts
    address: str  # the field of `beats` that names the post by its streets
    post_facts: tuple[str, ...] = ()  # fields of the posts to print, where a result has them, beside those of `beats`

    @property
    def key(self) -> str:
        return self.posts.key


POSTS = {
    "police": Posts("units", "unit", "street"),
    "beats": Posts("centres", "beat", "centre"),
    "facilities": Posts("sites", "site", "place"),
    "buses": Posts("depots", "depot"),
    "freight": Posts("terminals", "terminal"),
}
ORDERS = {
    "police": Orders(POSTS["police"], "post", ("calls_per_hour", "busy_share")),
    "beats": Orders(POSTS["beats"], "centre"),
}
