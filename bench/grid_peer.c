// The peer of the transport benchmark: u_t + v . grad u = eps Lap u on a uniform grid between walls, by fifth-order
// upwind differences, fourth-order diffusion and the three-stage Runge-Kutta method of Shu and Osher. One thread, f32.
//
//   grid_peer gyre|vortex ROWS FILE     writes the last field's cell centres to FILE, and prints the seconds taken
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define GHOSTS 3
// The method is stable to 1.43, for the sum of both speeds.
#define COURANT 1.3

static int is_gyre, nx, ny, stride;
static double h, diffusion;
// Both flows have the stream function a(x, t) b(y), and so the velocity (-a b', a' b).
static float *a, *a_slope, *b, *b_slope;

static void set_flow(double t) {
  for (int i = 0; i < nx; i++) {
    double x = (i + 0.5) * h, swing = 0.25 * sin(M_PI * t / 5), phase = M_PI * (swing * x * (x - 2) + x);
    double turn = -cos(M_PI * t / 8);
    a[i] = is_gyre ? 0.1 * sin(phase) : turn * pow(sin(M_PI * x), 2) / M_PI;
    a_slope[i] = is_gyre ? 0.1 * M_PI * cos(phase) * (2 * swing * (x - 1) + 1) : turn * sin(2 * M_PI * x);
  }
}

static float *row(float *u, int j) { return u + (j + GHOSTS) * stride + GHOSTS; }

static void mirror(float *u) {
  for (int k = 0; k < GHOSTS; k++) {
    for (int j = 0; j < ny; j++) {
      row(u, j)[-1 - k] = row(u, j)[k];
      row(u, j)[nx + k] = row(u, j)[nx - 1 - k];
    }
    memcpy(row(u, -1 - k), row(u, k), nx * sizeof(float));
    memcpy(row(u, ny + k), row(u, ny - 1 - k), nx * sizeof(float));
  }
}

// The change along one axis, for a Courant number c and a diffusion number d.
static inline float change(const float *restrict u, int s, float c, float d) {
  float near = u[s] + u[-s], middle = u[2 * s] + u[-2 * s], far = u[3 * s] + u[-3 * s];
  float slope = 45 * (u[s] - u[-s]) - 9 * (u[2 * s] - u[-2 * s]) + (u[3 * s] - u[-3 * s]);
  float damping = far - 6 * middle + 15 * near - 20 * u[0];
  return (fabsf(c) * damping - c * slope) * (1.0f / 60) + d * (16 * near - middle - 30 * u[0]) * (1.0f / 12);
}

// out = keep old + (1 - keep) (u + step L u)
static void stage(float *out, float *old, float *u, float keep, double t, double step) {
  set_flow(t);
  mirror(u);
  float d = diffusion * step / (h * h);
  for (int j = 0; j < ny; j++) {
    float *to = row(out, j), *before = row(old, j), *restrict now = row(u, j);
    float across = -b_slope[j] * step / h, up = b[j] * step / h;
#pragma GCC ivdep
    for (int i = 0; i < nx; i++) {
      float next = now[i] + change(now + i, 1, a[i] * across, d) + change(now + i, stride, a_slope[i] * up, d);
      to[i] = keep * before[i] + (1 - keep) * next;
    }
  }
}

int main(int count, char **words) {
  if (count != 4) return 2;
  clock_t start = clock();
  is_gyre = strcmp(words[1], "gyre") == 0;
  ny = atoi(words[2]);
  nx = is_gyre ? 2 * ny : ny;
  stride = nx + 2 * GHOSTS;
  h = 1.0 / ny;
  diffusion = is_gyre ? 1e-5 : 0;
  float *u[3];
  for (int k = 0; k < 3; k++) u[k] = calloc(stride * (ny + 2 * GHOSTS), sizeof(float));
  a = calloc(nx, sizeof(float)), a_slope = calloc(nx, sizeof(float));
  b = calloc(ny, sizeof(float)), b_slope = calloc(ny, sizeof(float));
  for (int j = 0; j < ny; j++) {
    double y = (j + 0.5) * h;
    b[j] = is_gyre ? sin(M_PI * y) : pow(sin(M_PI * y), 2);
    b_slope[j] = M_PI * (is_gyre ? cos(M_PI * y) : sin(2 * M_PI * y));
    for (int i = 0; i < nx; i++) {
      double x = (i + 0.5) * h;
      row(u[0], j)[i] = is_gyre ? exp(-(pow(x - 1, 2) + pow(y - 0.5, 2)) / 0.01) : hypot(x - 0.5, y - 0.75) <= 0.15;
    }
  }

  double end = is_gyre ? 15 : 8, fastest = is_gyre ? 0.5 : 1.3;
  int steps = ceil(end * (fastest / (COURANT * h) + 5 * diffusion / (h * h)));
  double step = end / steps;
  for (int n = 0; n < steps; n++) {
    stage(u[1], u[0], u[0], 0, n * step, step);
    stage(u[2], u[0], u[1], 0.75f, (n + 1) * step, step);
    stage(u[0], u[0], u[2], 1.0f / 3, (n + 0.5) * step, step);
  }
  printf("%f\n", (double)(clock() - start) / CLOCKS_PER_SEC);
  FILE *file = fopen(words[3], "wb");
  if (!file) return 1;
  for (int j = 0; j < ny; j++) fwrite(row(u[0], j), sizeof(float), nx, file);
  return fclose(file) != 0;
}
