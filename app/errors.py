"""Refusals that a user can act on. Each becomes a problem document or a one-line command error."""


class Refusal(Exception):
    status = 400

    def __init__(self, detail: str, **extensions: object) -> None:
        super().__init__(detail)
        self.detail = detail
        self.extensions = extensions


class Unauthenticated(Refusal):
    status = 401


class Forbidden(Refusal):
    status = 403


class NotFound(Refusal):
    status = 404


class Conflict(Refusal):
    status = 409


class TooLarge(Refusal):
    status = 413


class InvalidInput(Refusal):
    status = 422


class RetryLater(Refusal):
    def __init__(self, detail: str, retry_after_s: int = 2) -> None:
        super().__init__(detail)
        self.retry_after_s = retry_after_s


class Throttled(RetryLater):
    status = 429


class Unavailable(RetryLater):
    status = 503
