package org.pacsim.internal.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import org.pacsim.internal.results.Pages;
import org.pacsim.internal.sampling.Problems;
import org.pacsim.internal.support.Failure;
import org.pacsim.internal.support.Json;
import org.pacsim.internal.support.Workers;

/**
 * Serves an exploration on the loopback address. Its path is a secret, which keeps out the host's
 * other users; the checks of Host and Origin keep out other web pages. It reads no file.
 */
final class ExploreServer implements AutoCloseable {
  private static final int MOST_REQUEST_BYTES = 1 << 16;
  private static final int THREADS = 4;
  private static final String JSON = "application/json";

  private record Response(int status, String type, String body) {
    static Response problem(int status, String text) {
      return new Response(status, JSON, Json.compact(Json.object("problem", text)));
    }
  }

  private final HttpServer server;
  private final String prefix = "/" + java.util.UUID.randomUUID() + "/";

  /** Takes the port at once, so that one that is in use is reported before the calibration. */
  ExploreServer(int port) {
    System.setProperty("sun.net.httpserver.maxReqTime", "10");
    try {
      server =
          HttpServer.create(
              new InetSocketAddress(InetAddress.getByAddress(new byte[] {127, 0, 0, 1}), port), 0);
    } catch (IOException e) {
      throw Failure.cannot("listen on port " + port, e);
    }
  }

  /** Returns the page's address. */
  String serve(Exploration exploration) {
    server.setExecutor(Workers.pool("pacsim-http", THREADS));
    server.createContext(
        "/",
        exchange -> {
          try (exchange) {
            send(exchange, answer(exchange, exploration));
          }
        });
    server.start();
    return "http://127.0.0.1:" + server.getAddress().getPort() + prefix;
  }

  private Response answer(HttpExchange exchange, Exploration exploration) throws IOException {
    String host = String.valueOf(exchange.getRequestHeaders().getFirst("Host"));
    String origin = exchange.getRequestHeaders().getFirst("Origin");
    // The port is not compared, so that the page also works through an SSH tunnel.
    if (!host.matches("(127\\.0\\.0\\.1|localhost)(:\\d+)?")
        || (origin != null && !origin.equals("http://" + host))) {
      return Response.problem(403, "this server answers only its own page on this host");
    }
    String path = exchange.getRequestURI().getRawPath();
    byte[] body = exchange.getRequestBody().readNBytes(MOST_REQUEST_BYTES);
    try {
      return route(
          path.startsWith(prefix)
              ? exchange.getRequestMethod() + " " + path.substring(prefix.length())
              : "",
          new String(body, UTF_8),
          exploration);
    } catch (Failure e) {
      return Response.problem(400, Problems.describe(e));
    }
  }

  private static Response route(String request, String body, Exploration exploration) {
    switch (request) {
      case "GET " -> {
        return new Response(
            200, "text/html", Pages.page("explore", "pacsim explore", exploration.description()));
      }
      case "GET machine.toml" -> {
        return new Response(200, "application/toml", exploration.toml());
      }
      case "GET state" -> {}
      case "POST machine" -> exploration.edit(Json.parse(body, "the request"));
      case "POST pin" -> exploration.pin();
      case "POST unpin" -> exploration.unpin(Json.parse(body, "the request").whole("id"));
      default -> {
        return Response.problem(404, "no such page: use the address that pacsim explore printed");
      }
    }
    return new Response(200, JSON, Json.compact(exploration.state()));
  }

  private static void send(HttpExchange exchange, Response response) throws IOException {
    byte[] bytes = response.body().getBytes(UTF_8);
    Map.of(
            "Content-Type",
            response.type() + "; charset=utf-8",
            "Cache-Control",
            "no-store",
            "X-Content-Type-Options",
            "nosniff",
            "X-Frame-Options",
            "DENY")
        .forEach(exchange.getResponseHeaders()::set);
    exchange.sendResponseHeaders(response.status(), bytes.length);
    exchange.getResponseBody().write(bytes);
  }

  @Override
  public void close() {
    server.stop(0);
  }
}
