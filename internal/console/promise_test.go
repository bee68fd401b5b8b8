package console

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/promise"
)

func TestPromisedRoutes(t *testing.T) {
	var offered []string
	for path, methods := range new(Server).allRoutes() {
		for method := range methods {
			if !strings.HasPrefix(path, "/page/") {
				offered = append(offered, method+" "+path)
			}
		}
	}
	for _, answer := range []reflect.Type{
		reflect.TypeFor[statusAnswer](), reflect.TypeFor[shownAnswer](), reflect.TypeFor[changedAnswer](), reflect.TypeFor[alignment](), reflect.TypeFor[savedAnswer](),
	} {
		for field := range answer.Fields() {
			offered = append(offered, fmt.Sprint(answer.Name(), " has ", field.Tag.Get("json"), " ", field.Type.Kind()))
		}
	}
	promise.Keep(t, "testdata/promised_routes.txt", offered)
}
