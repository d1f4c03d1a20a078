// A real OpenID provider on loopback: node oidc-provider.js PORT WARDCAST_URL GROUPS_FILE
// Anyone may log in. The file gives each name's groups, and is read anew each time.

import { readFileSync } from "node:fs";
import { argv } from "node:process";
import Provider from "oidc-provider";

const [port, wardcast, groupsFile] = argv.slice(2);

const provider = new Provider(`http://127.0.0.1:${port}`, {
  clients: [
    {
      client_id: "wardcast",
      client_secret: "a secret/with+signs",
      redirect_uris: [`${wardcast}/auth/sso/callback`],
      grant_types: ["authorization_code", "refresh_token"],
    },
  ],
  pkce: { required: () => true },
  claims: { openid: ["sub"], profile: ["preferred_username", "groups"] },
  issueRefreshToken: () => true,
  rotateRefreshToken: true,
  findAccount: (_, name) => ({
    accountId: name,
    claims: () => ({
      sub: name,
      preferred_username: name,
      groups: JSON.parse(readFileSync(groupsFile, "utf8"))[name] ?? [],
    }),
  }),
});

// Its stock pages ask for a font from the internet.
provider.use(async (context, next) => {
  await next();
  if (typeof context.body === "string") context.body = context.body.replace(/@import url\([^)]*\);/, "");
});
provider.listen(Number(port), "127.0.0.1");
