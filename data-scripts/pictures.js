// The generated pictures and clips. They are part of the package's source because `capfit doctor` times devices on them.
export { damage } from '../dist/samples/damage.js';
export { landscape } from '../dist/samples/picture.js';
export { streetClip } from '../dist/samples/street-clip.js';
