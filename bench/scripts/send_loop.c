// send_loop PORT LOOPS FILE: sends a small pcap file as fast as sendmmsg goes, and does nothing else.

#define _GNU_SOURCE
#include <linux/if_packet.h>
#include <net/if.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { FILE_HEADER = 24, RECORD_HEADER = 16, CAPTURED_LENGTH = 8, MAX_FRAMES = 1 << 16 };

static uint8_t file[1 << 24];
static struct iovec frames[MAX_FRAMES];
static struct mmsghdr messages[MAX_FRAMES];

static void fail(const char *what) {
  perror(what);
  exit(2);
}

static int load(const char *path) {
  FILE *input = fopen(path, "rb");
  if (!input) fail(path);
  size_t size = fread(file, 1, sizeof file, input);
  int count = 0;
  for (size_t at = FILE_HEADER; at < size && count < MAX_FRAMES; count++) {
    uint32_t length;
    memcpy(&length, file + at + CAPTURED_LENGTH, sizeof length);
    frames[count] = (struct iovec){ file + at + RECORD_HEADER, length };
    messages[count].msg_hdr = (struct msghdr){ .msg_iov = &frames[count], .msg_iovlen = 1 };
    at += RECORD_HEADER + length;
  }
  return count;
}

int main(int argc, char **argv) {
  if (argc != 4) return 2;
  int count = load(argv[3]);
  int port = socket(AF_PACKET, SOCK_RAW, 0);
  struct sockaddr_ll address = { .sll_family = AF_PACKET, .sll_ifindex = if_nametoindex(argv[1]) };
  if (bind(port, (struct sockaddr *)&address, sizeof address) < 0) fail(argv[1]);
  for (int loops = atoi(argv[2]); loops > 0; loops--) {
    for (int done = 0, sent; done < count; done += sent) {
      sent = sendmmsg(port, messages + done, count - done, 0);
      if (sent < 0) fail("sendmmsg");
    }
  }
}
