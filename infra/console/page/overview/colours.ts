/** Each can be told from its neighbours, on a light ground and on a dark one. */
const COLOURS = ['#3b82f6', '#12a594', '#e08a00', '#a362e8', '#e5518d', '#6fa312', '#0ea5d9', '#a1785a'];

/** A stage has the same colour in the graph and in every chart. */
export function colourOf(place: number): string {
  return COLOURS[place % COLOURS.length]!;
}

/** Past the last colour, the lines are dashed. */
export function dashOf(place: number): number[] {
  const round = Math.floor(place / COLOURS.length);
  return round === 0 ? [] : [8 / round, 4];
}
