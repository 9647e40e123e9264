// Stores a file as release 0.1 did: one object, encrypted whole with AES-256-GCM.

import { createCipheriv, createHash, randomBytes, randomUUID } from "node:crypto";
import { withoutSignIn } from "./countersign";
import type { Postgres } from "./postgres";

function seal(key: Buffer, context: Buffer, plain: Buffer): Buffer {
  const nonce = randomBytes(12);
  const cipher = createCipheriv("aes-256-gcm", key, nonce).setAAD(context);
  return Buffer.concat([nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
}

/** The administrator's, for a server with the settings of `withoutSignIn`. Gives its id. */
export async function storeReleasedFile(postgres: Postgres, content: Buffer): Promise<string> {
  const installationKey = Buffer.from(withoutSignIn("", "").COUNTERSIGN_ENCRYPTION_KEY ?? "", "hex");
  const [id, key] = [randomUUID(), randomBytes(32)];
  const keyId = createHash("sha256").update("key id").update(installationKey).digest().subarray(0, 8);
  const wrapped = Buffer.concat([keyId, seal(installationKey, Buffer.from(id.replaceAll("-", ""), "hex"), key)]);
  await postgres.query(
    `WITH object AS (INSERT INTO objects VALUES ('files/' || $1::uuid, $2))
     INSERT INTO files (id, name, size, uploaded_by, uploaded_at, wrapped_key, stored_in)
     SELECT $1, 'old.bin', $3, id, now(), $4, 'database' FROM users WHERE email = 'admin@example.com'`,
    [id, seal(key, Buffer.from(`files/${id}`), content), content.length, wrapped],
  );
  return id;
}
