% Writes octave_estimators.csv with Octave's control package. Run it in this folder: octave octave_estimators.m
pkg load control
randn("state", 1);
file = fopen("octave_estimators.csv", "w");
for trial = 1:6
  discrete = trial > 3;
  A = randn(4) * 0.6; B = randn(4, 3); C = randn(3, 4); D = randn(3) * (mod(trial, 3) != 1);
  G = randn(4); J = G * G' + eye(4) / 10;
  Q = J(1:2, 1:2); R = J(3:4, 3:4); S = J(1:2, 3:4) * (mod(trial, 3) != 1);
  [est, K, X] = kalman(ss(A, B, C, D, double(discrete)), Q, R, S, [3, 1], 2);
  [EA, EB, EC, ED] = ssdata(est);
  names = {"discrete"}; values = double(discrete);
  for name = {"A", "B", "C", "D", "Q", "R", "S", "K", "X", "EA", "EB", "EC", "ED"}
    M = eval(name{1});
    for i = 1:rows(M), for j = 1:columns(M)
      names{end + 1} = sprintf("%s_%d_%d", name{1}, i - 1, j - 1); values(end + 1) = M(i, j);
    end, end
  end
  if trial == 1, fprintf(file, "%s\n", strjoin(names, ",")); end
  fprintf(file, "%s\n", sprintf("%.17g,", values)(1:end - 1));
end
fclose(file);
