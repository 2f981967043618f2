/* A small adapter for `epfd conform` that answers `orbit` (D6.3).
 *
 *     cc -std=c99 -O2 -o adapter adapter.c -lm
 *
 * It finds keys by searching the line, which is enough for this one flat input.
 * Use a JSON library for the other operations.
 */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const double PI = 3.14159265358979323846;
static const double EARTH_KM = 6378.145, MU = 3.986012e5, J2 = 0.001082636;
static const double EARTH_DEG_S = 4.1780745823e-3;

static char line[1 << 20];

/* The text of a key's value, or NULL. */
static char *value(const char *key)
{
    char quoted[40], *at;
    snprintf(quoted, sizeof quoted, "\"%s\":", key);
    at = strstr(line, quoted);
    return at ? at + strlen(quoted) + strspn(at + strlen(quoted), " ") : NULL;
}

static double number(const char *key, double otherwise)
{
    const char *at = value(key);
    return at ? strtod(at, NULL) : otherwise;
}

static double radians(const char *key) { return number(key, 0) * PI / 180; }

static void print_position(double t)
{
    double a = number("a_km", 0), e = number("e", 0), i = radians("inclination_deg");
    double v = radians("true_anomaly_deg"), root = sqrt(1 - e * e), p = a * root * root;
    double n = sqrt(MU / (a * a * a)), k = 1.5 * J2 * EARTH_KM * EARTH_KM / (p * p);
    double node = radians("node_deg") - EARTH_DEG_S * PI / 180 * t, perigee = radians("perigee_deg");
    double E = atan2(root * sin(v), e + cos(v)), M, r, u;
    int orbit_case = (int)number("case", 1), step;

    if (orbit_case != 3) { /* eqs (20) to (22) */
        n *= 1 + k * (1 - 1.5 * sin(i) * sin(i)) * root;
        node -= k * n * cos(i) * t;
        perigee += k * n * (2 - 2.5 * sin(i) * sin(i)) * t;
    }
    if (orbit_case != 2) /* eqs (41) and (47) */
        node += radians("precession_deg_s") * t;
    if (orbit_case != 1) /* eqs (44) and (47) */
        node += radians("keep_range_deg") * (2 * t / number("run_s", 1) - 1);

    M = E - e * sin(E) + n * t;
    M -= 2 * PI * floor(M / (2 * PI));
    for (E = PI, step = 0; step < 50; step++) /* eq. (16), by Newton's method */
        E -= (E - e * sin(E) - M) / (1 - e * cos(E));
    r = a * (1 - e * cos(E));
    u = perigee + atan2(root * sin(E), cos(E) - e);
    printf("[%.17g, %.17g, %.17g]", /* eq. (26) */
           r * (cos(u) * cos(node) - sin(u) * sin(node) * cos(i)),
           r * (cos(u) * sin(node) + sin(u) * cos(node) * cos(i)), r * sin(u) * sin(i));
}

static void print_orbit(char *times)
{
    const char *comma = "";
    printf("\"output\": {\"earth_fixed_km\": [");
    while (*times == '[' || *times == ',') {
        printf("%s", comma);
        print_position(strtod(times + 1, &times));
        comma = ", ";
    }
    printf("]}");
}

int main(void)
{
    while (fgets(line, sizeof line, stdin)) {
        const char *id = value("id"), *op = value("op");
        if (!id || !op)
            continue;
        printf("{\"id\": \"%.*s\", ", (int)strcspn(id + 1, "\""), id + 1);
        if (strncmp(op, "\"hello\"", 7) == 0)
            printf("\"output\": {\"protocol\": 1, \"name\": \"C example\", \"version\": \"1.0\", "
                   "\"ops\": [\"orbit\"], \"editions\": [3, 4]}");
        else if (strncmp(op, "\"orbit\"", 7) == 0 && value("times_s"))
            print_orbit(value("times_s"));
        else
            printf("\"unsupported\": \"only orbit\"");
        printf("}\n");
        fflush(stdout);
    }
    return 0;
}
