"""An identity provider on loopback that can be told to answer wrongly, which a real one cannot."""

import json
import secrets
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

from authlib.oauth2.rfc7636 import create_s256_code_challenge
from joserfc import jwt
from joserfc.jwk import ECKey


class StandInProvider:
    """`claims` overrule those of its ID tokens, where None leaves one out. `failure` answers everything."""

    def __init__(self, clock):
        self.user = {"sub": "u1", "preferred_username": "Alex", "groups": ["nurses"]}
        self.claims, self.user_info, self.failure = {}, {}, None
        self.key = ECKey.generate_key(auto_kid=True)
        self.sign = lambda claims: jwt.encode({"alg": "ES256", "kid": self.key.kid}, claims, self.key)
        self.gives_refresh_tokens = True
        self.refresh_token = None
        self._clock, self._codes = clock, {}
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._server.provider = self
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.05,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def log_in(self, login_page):
        """The query with which a browser would be sent back."""
        asked, code = dict(parse_qsl(urlsplit(login_page).query)), secrets.token_hex()
        self._codes[code] = asked
        return {"code": code, "state": asked["state"]}

    def answer(self, path, form):
        if self.failure:
            return self.failure
        if path == "/token":
            return self._tokens(form)
        endpoints = {
            f"{name}_endpoint": f"{self.url}/{name}" for name in ("authorization", "token", "userinfo")
        }
        return 200, {
            "/.well-known/openid-configuration": {
                "issuer": self.url,
                "jwks_uri": f"{self.url}/keys",
                **endpoints,
            },
            "/keys": {"keys": [self.key.as_dict(private=False)]},
            "/userinfo": self.user | self.user_info,
        }[path]

    def _tokens(self, form):
        if form["grant_type"] == "refresh_token":
            asked, is_valid = {}, form["refresh_token"] == self.refresh_token
        else:
            asked = self._codes.pop(form["code"], {})
            is_valid = asked.get("code_challenge") == create_s256_code_challenge(form["code_verifier"])
        if not is_valid:
            return 400, {"error": "invalid_grant"}
        now = self._clock() // 1000
        claims = {
            "iss": self.url,
            "aud": "wardcast",
            "iat": now,
            "exp": now + 300,
            "nonce": asked.get("nonce"),
        }
        claims = {
            name: value for name, value in (claims | self.user | self.claims).items() if value is not None
        }
        tokens = {"access_token": secrets.token_hex(), "token_type": "Bearer", "id_token": self.sign(claims)}
        if self.gives_refresh_tokens:
            tokens["refresh_token"] = self.refresh_token = secrets.token_hex()
        return 200, tokens


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        form = dict(parse_qsl(self.rfile.read(int(self.headers.get("content-length", 0))).decode()))
        status, document = self.server.provider.answer(self.path, form)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(document).encode())

    do_POST = do_GET

    def log_message(self, *_):
        pass
