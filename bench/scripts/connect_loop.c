// connect_loop server | connect_loop ADDRESS SECONDS: whole TCP connections on the kernel's sockets.
// Each carries a request and a reply, and the client closes first. The client prints how many a second.

#define _GNU_SOURCE
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

enum { PORT = 443, AT_ONCE = 64, EVENTS = 256 };

static const char REQUEST[] = "request\r\n", REPLY[] = "reply\r\n";
static struct sockaddr_in server;
static struct epoll_event events[EVENTS];
static char buffer[256];
static int poller;

static void fail(const char *what) {
  perror(what);
  exit(2);
}

static void watch(int socket, int operation, unsigned kinds) {
  struct epoll_event event = { .events = kinds, .data.fd = socket };
  if (epoll_ctl(poller, operation, socket, &event) < 0) fail("epoll_ctl");
}

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

static void serve(void) {
  int listener = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
  if (bind(listener, (struct sockaddr *)&server, sizeof server) < 0) fail("bind");
  listen(listener, 4096);
  watch(listener, EPOLL_CTL_ADD, EPOLLIN);
  for (;;) {
    for (int n = epoll_wait(poller, events, EVENTS, -1); n-- > 0;) {
      int peer = events[n].data.fd;
      if (peer == listener) {
        while ((peer = accept4(listener, NULL, NULL, SOCK_NONBLOCK)) >= 0) {
          watch(peer, EPOLL_CTL_ADD, EPOLLIN);
        }
      } else if (read(peer, buffer, sizeof buffer) > 0) send(peer, REPLY, strlen(REPLY), 0);
      else close(peer);
    }
  }
}

static void start(void) {
  int client = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK, 0);
  connect(client, (struct sockaddr *)&server, sizeof server);
  watch(client, EPOLL_CTL_ADD, EPOLLOUT);
}

static double ask(double seconds) {
  long completed = 0;
  double began = now();
  for (int n = 0; n < AT_ONCE; n++) start();
  while (now() - began < seconds) {
    for (int n = epoll_wait(poller, events, EVENTS, 100); n-- > 0;) {
      int client = events[n].data.fd;
      if (events[n].events == EPOLLOUT) {
        send(client, REQUEST, strlen(REQUEST), 0);
        watch(client, EPOLL_CTL_MOD, EPOLLIN);
        continue;
      }
      if (read(client, buffer, sizeof buffer) <= 0) fail("a connection");
      completed++;
      close(client);
      start();
    }
  }
  return completed / (now() - began);
}

int main(int argc, char **argv) {
  poller = epoll_create1(0);
  server = (struct sockaddr_in){ .sin_family = AF_INET, .sin_port = htons(PORT) };
  if (argc != 3) serve();
  inet_pton(AF_INET, argv[1], &server.sin_addr);
  printf("%f\n", ask(atof(argv[2])));
}
