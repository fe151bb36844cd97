"""The requests and their answers, as the OpenAPI document has them."""
