// What a build without cairo says when asked for a picture.
#include "draw/picture.h"

Status pictures_available(void) {
    return FAIL(STATUS_INPUT, "this build of vlbm has no cairo, so it cannot draw: install libcairo2-dev, "
                              "and build again with -Dcairo=enabled");
}

Status draw_scene(const Scene *scene, Page page, Text *bytes) {
    (void)scene, (void)page, (void)bytes;
    return pictures_available();
}

Status draw_panels(const Scene *scenes, int count, Page page, Text *bytes) {
    (void)scenes, (void)count, (void)page, (void)bytes;
    return pictures_available();
}

Status draw_chart(const Chart *chart, Page page, Text *bytes) {
    (void)chart, (void)page, (void)bytes;
    return pictures_available();
}
