// Wireshark's names for the fields of hellos, which TLS and QUIC both carry.

import type { Shown } from "../../../define/definition.ts";
import { hexText } from "../../../define/values.ts";
import { shownAscii } from "../../shapes/shown.ts";
import { ja3sText, ja3Text } from "./fingerprints.ts";
import type { ClientHello, ServerHello } from "./hello.ts";

interface Hellos {
  clientHello?: ClientHello;
  serverHello?: ServerHello;
}

type Show = (hellos: Hellos) => Shown;

// Wireshark shows nothing of a hello until it has all of it.
function client(show: (hello: ClientHello) => Shown): Show {
  return ({ clientHello }) => clientHello?.complete ? show(clientHello) : undefined;
}

function server(show: (hello: ServerHello) => Shown): Show {
  return ({ serverHello }) => serverHello?.complete ? show(serverHello) : undefined;
}

function either(show: (hello: Partial<Omit<ClientHello & ServerHello, "alpn">>) => Shown): Show {
  const ofClient = client(show), ofServer = server(show);
  return (hellos) => ofClient(hellos) ?? ofServer(hellos);
}

const hexList = (numbers?: number[]) => numbers?.map((number) => hexText(number, 4));

export const HELLO_FIELDS: Readonly<Record<string, Show>> = {
  "tls.handshake.version": either(({ version }) => hexText(version, 4)),
  "tls.handshake.random": either(({ random }) => random),
  "tls.handshake.session_id": either(({ sessionId }) => sessionId),
  "tls.handshake.ciphersuite": either(({ ciphers, cipher }) =>
    hexList(ciphers) ?? hexText(cipher, 4)
  ),
  "tls.handshake.comp_method": either(({ compressions, compression }) =>
    compressions ?? compression
  ),
  "tls.handshake.extension.type": either(({ extensions }) => extensions!.map(({ type }) => type)),
  "tls.handshake.extensions_server_name": client(({ serverName }) => shownAscii(serverName)),
  "tls.handshake.extensions_alpn_str": (hellos) => {
    const hello = hellos.clientHello ?? hellos.serverHello;
    return hello?.complete ? [hello.alpn].flat().map(shownAscii) : undefined;
  },
  "tls.handshake.extensions.supported_version": either((hello) => {
    return hexList(hello.supportedVersions) ?? hexText(hello.supportedVersion, 4);
  }),
  "tls.handshake.extensions_supported_group": client(({ groups }) => hexList(groups)),
  "tls.handshake.extensions_ec_point_format": either(({ pointFormats }) => pointFormats),
  "tls.handshake.ja3": client(({ ja3 }) => ja3),
  "tls.handshake.ja3_full": client(ja3Text),
  "tls.handshake.ja3s": server(({ ja3s }) => ja3s),
  "tls.handshake.ja3s_full": server(ja3sText),
  "tls.handshake.ja4": client(({ ja4 }) => ja4),
};
