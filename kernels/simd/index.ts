// Each of these kernels takes (scratch, begin, end, ...): the calling thread's own scratch space and a range of independent
// items. No kernel allocates or keeps static data, so all threads can share one memory.
export { convert } from './convert';
export { gram } from './gram';
export { outliers } from './outliers';
export { product } from './product';
export { project } from './project';
export { regress } from './regress';
export { transpose } from './transpose';
export { classify } from './factors/classify';
export { pairs } from './factors/pairs';
export { posterior } from './factors/posterior';
export { convolve } from './network/convolve';
export { lasso } from './patches/lasso';
export { predict } from './patches/predict';
export { shrink } from './picture/resample';
export { learn } from './video/learn';
export { grade, render } from './video/render';

// These work on the bytes of one frame, on the calling thread, and take no range.
export { blend, enlarge, relight } from './picture/enlarge';
export { countSet, findObjects, listRuns } from './picture/objects';
export { difference, subtract, unite } from './picture/planes';
export { redrawOutline } from './picture/outline';
export { interleave, translate } from './picture/resample';
export { correlate, highPass } from './picture/texture';
