const countriesByRegion = {
  'UK and Ireland': ['United Kingdom', 'EIRE', 'Channel Islands'],
  Europe: ['Belgium', 'Denmark', 'France', 'Germany', 'Italy', 'Netherlands', 'Norway', 'Portugal', 'Spain', 'Sweden'],
  Americas: ['Brazil', 'Canada', 'USA'],
  'Asia-Pacific': ['Australia', 'Hong Kong', 'Japan', 'Singapore'],
};

export const regions = new Map(
  Object.entries(countriesByRegion).flatMap(([region, countries]) => countries.map((country) => [country, region])),
);
