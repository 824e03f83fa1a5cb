// Scores the masks of BGSLibrary's SuBSENSE, with its defaults. It cleans them itself.
// Usage: subsense VIDEO LABELS FIRST_SCORED. Prints one JSON object.
#include <cstdio>
#include <cstdlib>
#include <opencv2/videoio.hpp>

#include "BackgroundSubtractorSuBSENSE.h"

int main(int, char** args) {
  cv::VideoCapture video(args[1]), labels(args[2]);
  const int firstScored = std::atoi(args[3]);
  bgslibrary::algorithms::lbsp::BackgroundSubtractorSuBSENSE subtractor;
  cv::Mat frame, mask, label, truth;
  double hits = 0, wrong = 0;
  for (int number = 1; video.read(frame) && labels.read(label); number++) {
    if (number == 1) subtractor.initialize(frame, cv::Mat(frame.size(), CV_8UC1, 255));
    subtractor.apply(frame, mask);
    if (number < firstScored) continue;
    cv::extractChannel(label, truth, 0);
    const cv::Mat found = mask > 0, wanted = truth == 255, unwanted = (truth == 0) | (truth == 50);
    hits += cv::countNonZero(found & wanted);
    wrong += cv::countNonZero(found & unwanted) + cv::countNonZero(wanted & ~found);
  }
  std::printf("{\"fMeasure\": %f}\n", 2 * hits / (2 * hits + wrong));
}
