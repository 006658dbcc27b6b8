package web

import (
	"context"
	"net/http"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/rolegraph/rolegraph/internal/access"
	"github.com/rolegraph/rolegraph/internal/directory"
	"github.com/rolegraph/rolegraph/internal/request"
	"github.com/rolegraph/rolegraph/internal/signin"
)

// Metrics serves the process's Prometheus metrics to whoever reaches it. No label holds anything that a client chose.
type Metrics struct {
	http.Handler
	requests *prometheus.HistogramVec
	errors   *prometheus.CounterVec
}

// NewMetrics measures one directory.
func NewMetrics(service *signin.Service, version string) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}), directoryGauges{service})
	with := promauto.With(registry)
	with.NewGauge(prometheus.GaugeOpts{
		Name: "rolegraph_build_info", Help: "Always 1.", ConstLabels: prometheus.Labels{"version": version},
	}).Set(1)
	with.NewCounterFunc(prometheus.CounterOpts{
		Name: "rolegraph_sql_reads_total", Help: "Reading statements, apart from the shared revision read.",
	},
		func() float64 { return float64(service.Statements()) })
	return &Metrics{
		Handler: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests: with.NewHistogramVec(prometheus.HistogramOpts{
			Name: "rolegraph_http_request_duration_seconds", Help: "Time to answer a request.",
			Buckets: []float64{.0005, .001, .0025, .005, .01, .025, .1, .25, 1, 5, 30},
		}, []string{"route", "status"}),
		errors: with.NewCounterVec(prometheus.CounterOpts{
			Name: "rolegraph_graphql_errors_total",
			Help: "GraphQL errors, which mostly have HTTP status 200.",
		}, []string{"code"}),
	}
}

func (m *Metrics) countError(code access.Code) { m.errors.WithLabelValues(string(code)).Inc() }

func (m *Metrics) measure(mux *http.ServeMux) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		start, recorder := time.Now(), &statusRecorder{w, http.StatusOK}
		mux.ServeHTTP(recorder, r)
		route, status := r.Pattern, "200"
		if recorder.status != http.StatusOK {
			status = strconv.Itoa(recorder.status)
		}
		// A stream's length is not a latency.
		if recorder.status == http.StatusSwitchingProtocols ||
			strings.HasPrefix(w.Header().Get("Content-Type"), "text/event-stream") {
			route = "stream"
		}
		m.requests.WithLabelValues(route, status).Observe(time.Since(start).Seconds())
	})
}

type statusRecorder struct {
	http.ResponseWriter
	status int
}

func (r *statusRecorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

// Unwrap lets streams flush, hijack and set deadlines.
func (r *statusRecorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }

// directoryGauges asks the directory at each scrape.
type directoryGauges struct{ directory *signin.Service }

var (
	readyGauge = prometheus.NewDesc("rolegraph_ready", "1 when the server has confirmed that it is current.",
		nil, nil)
	revisionGauge = prometheus.NewDesc("rolegraph_revision", "The latest revision.", nil, nil)
	usersGauge    = prometheus.NewDesc("rolegraph_users", "Accounts, the built-in ones included.", nil, nil)
)

func (directoryGauges) Describe(descriptions chan<- *prometheus.Desc) {
	descriptions <- readyGauge
	descriptions <- revisionGauge
	descriptions <- usersGauge
}

func (g directoryGauges) Collect(metrics chan<- prometheus.Metric) {
	gauge := func(description *prometheus.Desc, value int64) {
		metrics <- prometheus.MustNewConstMetric(description, prometheus.GaugeValue, float64(value))
	}
	// Within Prometheus's usual ten seconds.
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Second)
	defer cancel()
	view, err := g.directory.View(ctx, directory.System)
	if err != nil {
		gauge(readyGauge, 0)
		return
	}
	gauge(readyGauge, 1)
	gauge(revisionGauge, int64(view.Model().Revision()))
	gauge(usersGauge, int64(view.Model().UserCount()))
}

// forOperators admits those whose view spans all tenants, since the figures do.
func forOperators(service *signin.Service, next http.Handler) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		view, err := service.Authenticate(r.Context(), request.BearerToken(r.Header))
		if err == nil {
			err = view.SignedIn()
		}
		const need = "Metrics need a bearer token of a holder of " + access.GlobalCheckerRole +
			" or " + access.GlobalSupervisorRole + "."
		switch {
		case access.HasCode(err, access.Unauthenticated):
			w.Header().Set("WWW-Authenticate", "Bearer")
			http.Error(w, need, http.StatusUnauthorized)
		case err != nil:
			unavailable(w, r, service, err)
		case !view.IsGlobalChecker():
			http.Error(w, need, http.StatusForbidden)
		default:
			next.ServeHTTP(w, r)
		}
	}
}
