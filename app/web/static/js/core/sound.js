// The alarm. A pattern loops in the audio thread, so it goes on when a hidden tab's timers are slowed.

// Three pulses, a rest and two more, which staff know from medical devices as high priority.
const threePlusTwo = (beat, hertz) => [0, 1, 2, 4, 5].map((place) => [place * beat, hertz]);

// Each note is [start in seconds, hertz].
const PATTERNS = {
  alert: { seconds: 4, notes: threePlusTwo(0.25, 660) },
  escalated: { seconds: 2, notes: threePlusTwo(0.21, 880) },
  lost: {
    seconds: 6,
    notes: [
      [0, 590],
      [0.4, 440],
    ],
  },
};
const [NOTE_S, FADE_S] = [0.16, 0.02];
// Overtones carry through a ward's noise and a tablet's small speaker better than a pure tone.
const HARMONICS = [0.4, 0.2, 0.15, 0.1, 0.08];

let context = null;
let playing = null;

export const canSound = () => context?.state === "running";

/** Browsers allow this only after a tap or a key. */
export function unlockSound() {
  // Otherwise an iPad in Silent mode mutes the page, while its context still reads "running".
  const { audioSession } = /** @type {any} */ (navigator);
  if (audioSession) audioSession.type = "playback";
  context ??= new AudioContext();
  // A device without a speaker refuses, which `canSound` then shows.
  return context.resume().catch(() => {});
}

/** Loops the named pattern until another, or null, is asked for. */
export function setAlarm(name) {
  if (!canSound()) name = null;
  if (name === (playing?.name ?? null)) return;
  playing?.source.stop();
  playing = name && { name, source: play(name, true) };
}

export const playSample = () => play("alert", false);

function play(name, loop) {
  const { seconds, notes } = PATTERNS[name];
  const rate = context.sampleRate;
  const buffer = context.createBuffer(1, seconds * rate, rate);
  for (const [start, hertz] of notes)
    buffer.getChannelData(0).set(note(hertz, rate), Math.round(start * rate));
  const source = new AudioBufferSourceNode(context, { buffer, loop });
  source.connect(context.destination);
  source.start();
  return source;
}

function note(hertz, rate) {
  return Float32Array.from({ length: NOTE_S * rate }, (_, index) => {
    const t = index / rate;
    const envelope = Math.min(1, t / FADE_S, (NOTE_S - t) / FADE_S);
    const overtone = (weight, order) => weight * Math.sin(2 * Math.PI * hertz * (order + 1) * t);
    return envelope * HARMONICS.reduce((sum, weight, order) => sum + overtone(weight, order), 0);
  });
}
