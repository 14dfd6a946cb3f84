// A live network inside the interpreter's process.

#include <shared_mutex>

#include "python/native/bindings.hpp"
#include "python/native/solutions.hpp"
#include "tools/cli/progress_line.hpp"
#include "tools/cli/serving.hpp"
#include "tools/web/answers.hpp"

namespace reknit::python {
namespace {

/// One thread calls keep(), and is the network's own. All else is for other threads, and throws
/// Unavailable before and after that. Nobody holds the GIL.
class KeptNetwork {
 public:
  KeptNetwork(const std::vector<std::string>& words, const Graph* graph) {
    Flags::call(words, [&](Flags& flags) { add_network_options(flags, options_, ""); });
    if (graph != nullptr) options_.given_graph = [graph] { return *graph; };
    options_.on_result = [](const Session&, const std::string&) {};
  }

  /// Starts the network paused, calls `on_start`, and serves the other threads until stop().
  void keep(nb::handle on_start) {
    Deployment deployment(options_, std::nullopt);
    deployment.start();
    LiveNetwork live(deployment.loop(), deployment.session(), {.paused = true});
    try {
      const Publication publication(*this, {&deployment, &live});
      in_python([&] { on_start(); });
      if (!stopping_) live.run();
    } catch (const Interrupted&) {
    }
    deployment.conclude();
  }

  bool is_kept() const { return kept_; }

  void stop() {
    stopping_ = true;
    const std::shared_lock lock(mutex_);
    if (parts_) parts_->deployment->loop().post([] { throw Interrupted{}; });
  }

  std::string status(std::size_t episodes) { return status_json(*Access(*this), episodes); }

  Snapshot snapshot() {
    return Access(*this)->read([](const Session& session) { return Snapshot(session); });
  }

  std::string inspect(const std::string& node) {
    std::string json = actor_json(*Access(*this), node);
    if (json.empty()) throw InputError("there is no node '" + node + "', or its process is down");
    return json;
  }

  std::string inject(const std::string& steps, unsigned patience_seconds) {
    return receipt_json(Access(*this)->inject(parse_scenario(steps, "steps"),
                                              std::chrono::seconds(patience_seconds)));
  }

  void step(Round rounds) { Access(*this)->step(rounds); }
  void set_paused(bool paused) { Access(*this)->set_pace(paused, std::nullopt); }

  /// Plays as `reknit run` does, until it ends or `carry_on(round, undecided, uncontent)` is false.
  void play_steps(const std::string& steps, const std::string& origin, nb::handle carry_on) {
    struct GivenUp {};
    const Scenario scenario = parse_scenario(steps, origin);
    const Access live(*this);
    live->between_rounds([&] {
      Session& session = parts_->deployment->session();
      session.check(scenario);
      ProgressLine pace;
      const auto after_round = [&] {
        parts_->deployment->loop().keep_up();
        const Configuration& now = session.observer().configuration();
        const auto ask = [&] {
          return nb::cast<bool>(carry_on(session.round(), now.undecided(), now.uncontent()));
        };
        if (pace.due() && !in_python(ask)) throw GivenUp();
        return true;
      };
      try {
        play(session, scenario, options_.limits, after_round);
      } catch (const GivenUp&) {
      }
    });
  }

  /// Returns the dashboard's URL.
  std::string serve(const std::vector<std::string>& words) {
    ServingOptions serving;
    Flags::call(words, [&](Flags& flags) { add_serving_options(flags, serving, ""); });
    const auto options = api_options(serving, Secret::load(serving.secret_file));
    if (!options) throw InputError("serve() needs an address, and --http is off");
    const Access live(*this);
    std::string url;
    live->between_rounds([&] {
      if (api_) throw InputError("it is being served already, at " + api_->url());
      try {
        url = api_.emplace(*options, parts_->deployment->session(), *parts_->live).url();
      } catch (const SystemError& error) {
        throw Unavailable(error.what());  // This exception leaves the network alive.
      }
    });
    live->set_pace(serving.paused, from_seconds(serving.interval_seconds.value_or(0)));
    return url;
  }

 private:
  struct Parts {
    Deployment* deployment;
    LiveNetwork* live;
  };

  /// Lets other threads reach the network for as long as it exists.
  struct Publication {
    Publication(KeptNetwork& network, Parts parts) : owner(network) {
      const std::unique_lock lock(owner.mutex_);
      owner.parts_ = parts;
      owner.kept_ = true;
    }
    ~Publication() {
      owner.kept_ = false;
      owner.parts_->live->close();  // The threads that wait for the network hold the lock.
      owner.api_.reset();
      const std::unique_lock lock(owner.mutex_);
      owner.parts_.reset();
    }
    KeptNetwork& owner;
  };

  /// Keeps the network from being destroyed while another thread uses it.
  class Access {
   public:
    explicit Access(KeptNetwork& network) : lock_(network.mutex_) {
      if (!network.parts_) throw Unavailable("the network is closed");
      live_ = network.parts_->live;
    }
    LiveNetwork& operator*() const { return *live_; }
    LiveNetwork* operator->() const { return live_; }

   private:
    std::shared_lock<std::shared_mutex> lock_;
    LiveNetwork* live_;
  };

  NetworkOptions options_;
  std::atomic<bool> kept_ = false;
  std::atomic<bool> stopping_ = false;
  std::shared_mutex mutex_;
  std::optional<Parts> parts_;
  /// Only the network's thread touches it.
  std::optional<Api> api_;
};

}  // namespace

void bind_network(nb::module_& module) {
  module.def("read_scenario", read_scenario_text);
  module.def("interrupt",
             [](unsigned long thread) { PyThreadState_SetAsyncExc(thread, PyExc_SystemExit); });
  nb::class_<KeptNetwork>(module, "Network")
      .def(nb::init<const std::vector<std::string>&, const Graph*>(), nb::arg("words"),
           nb::arg("graph").none(), nb::keep_alive<1, 3>())
      .def("keep", &KeptNetwork::keep, WithoutGil())
      .def("is_kept", &KeptNetwork::is_kept)
      .def("stop", &KeptNetwork::stop, WithoutGil())
      .def("status", &KeptNetwork::status, WithoutGil())
      .def("snapshot", &KeptNetwork::snapshot, WithoutGil())
      .def("inspect", &KeptNetwork::inspect, WithoutGil())
      .def("inject", &KeptNetwork::inject, WithoutGil())
      .def("step", &KeptNetwork::step, WithoutGil())
      .def("set_paused", &KeptNetwork::set_paused, WithoutGil())
      .def("play", &KeptNetwork::play_steps, WithoutGil())
      .def("serve", &KeptNetwork::serve, WithoutGil());
}

}  // namespace reknit::python
