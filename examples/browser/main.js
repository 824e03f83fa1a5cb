// Fits a line in a page. Run `npx vite examples/browser`, and open the address that it prints.
import { fit } from 'capfit/browser';

const [canvas, button, select, output] = ['canvas', 'button', 'select', 'output'].map((tag) =>
  document.querySelector(tag),
);
const pen = canvas.getContext('2d');
const { width, height } = canvas;

// A slope of 0.5, but every eighth point lies far below the line.
const x = Array.from({ length: 40 }, (_, i) => 15 + 15.5 * i);
const y = x.map((at, i) => (i % 8 === 7 ? 20 + i : 60 + 0.5 * at + 10 * Math.sin(i * i)));

function drawLine([intercept, slope], colour, dashes) {
  pen.strokeStyle = colour;
  pen.lineWidth = 2;
  pen.setLineDash(dashes);
  pen.stroke(new Path2D(`M 0 ${height - intercept} l ${width} ${-slope * width}`));
}

let latest;
async function update() {
  latest?.abort();
  const { signal } = (latest = new AbortController());
  output.value = 'Fitting…';
  try {
    const plain = await fit(x, y, { method: 'ols', signal });
    const { coefficients, outliers, backend } = await fit(x, y, { backend: select.value, signal });
    signal.throwIfAborted();
    pen.clearRect(0, 0, width, height);
    drawLine(plain.coefficients, '#777', [6, 6]);
    drawLine(coefficients, '#0b62c4', []);
    x.forEach((at, row) => {
      pen.fillStyle = outliers.includes(row) ? '#d1242f' : '#222';
      pen.fillRect(at - 3, height - y[row] - 3, 6, 6);
    });
    const slopes = `Slope ${coefficients[1].toFixed(2)}, against ${plain.coefficients[1].toFixed(2)} by least squares`;
    output.value = `${slopes}; ${outliers.length} outliers, on ${backend}.`;
  } catch (error) {
    if (!signal.aborted) output.value = error.message;
  }
}

function add(across, up) {
  x.push(across * width);
  y.push(up * height);
  update();
}

canvas.onclick = ({ offsetX, offsetY }) => add(offsetX / canvas.clientWidth, 1 - offsetY / canvas.clientHeight);
button.onclick = () => add(0.3 * Math.random(), 0.7 + 0.3 * Math.random());
select.onchange = update;
update();
