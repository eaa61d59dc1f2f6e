/** Thirteen pigeons in twelve holes, which no search refutes soon. */
export function pigeons() {
  const holes = Array.from({ length: 12 }, (_, hole) => hole);
  const constraints = [...holes, 12].map((pigeon) => ({
    any: holes.map((hole) => `'hole${hole} = Pigeon${pigeon}`),
  }));
  return { constraints };
}
