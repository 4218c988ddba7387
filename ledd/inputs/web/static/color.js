// Colours as the screen has them: lists of levels, hexadecimal text, and hue with saturation.

export const hex = ([r, g, b, w = 0]) =>
  "#" + [r, g, b].map((level) => Math.min(255, Math.round(level + w)).toString(16).padStart(2, "0")).join("");

export const gradient = (colors, angle = 90) => `linear-gradient(${angle}deg, ${[colors[0], ...colors.slice(colors.length > 1)].join()})`;

export function fromHue(hue, saturation) {
  const level = (offset) => {
    const sector = (offset + hue / 60) % 6;
    return 255 * (1 - saturation * Math.max(0, Math.min(sector, 4 - sector, 1)));
  };
  return hex([level(5), level(3), level(1)]);
}

export function toHue(color) {
  const [r, g, b] = [1, 3, 5].map((at) => parseInt(color.slice(at, at + 2), 16));
  const most = Math.max(r, g, b);
  const range = most - Math.min(r, g, b);
  if (!range) return { hue: 0, saturation: 0 };
  const sector = most === r ? (g - b) / range + 6 : most === g ? (b - r) / range + 2 : (r - g) / range + 4;
  return { hue: (60 * sector) % 360, saturation: range / most };
}

const CREAM = [255, 227, 163];

// White on a white card would look like no light at all, so it leans to cream.
function standingOut(levels) {
  const whiteness = (Math.min(...levels) / 255) ** 6;
  return levels.map((level, at) => level + whiteness * (CREAM[at] - level));
}

// Returns the colours of a frame's thirds at full brightness, or null if it is dark.
export function tintsOf(frame) {
  const sums = [[0, 0, 0], [0, 0, 0], [0, 0, 0]];
  for (let at = 0; at < frame.length; at++) sums[Math.floor((at - (at % 3)) * 3 / frame.length)][at % 3] += frame[at] ** 2;
  const whole = [0, 1, 2].map((channel) => sums[0][channel] + sums[1][channel] + sums[2][channel]);
  if (!whole.some(Boolean)) return null;
  return sums.map((sum) => {
    const light = sum.some(Boolean) ? sum : whole;
    return hex(standingOut(light.map((level) => 255 * Math.sqrt(level / Math.max(...light)))));
  });
}
