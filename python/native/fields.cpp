#include "python/native/fields.hpp"

#include <limits>

#include "node/api/extended_rules.hpp"
#include "python/native/bindings.hpp"

namespace reknit::python {
namespace {

[[noreturn]] void refuse(PyObject* type, const std::string& what, const char* wanted,
                         nb::handle value) {
  PyErr_Format(type, "%s must be %s, not %R", what.c_str(), wanted, value.ptr());
  throw nb::python_error();
}

bool is_real(const Field& field) {
  return field.width == 32 && field.max == Field::kLargestReal;
}

}  // namespace

nb::object blank(const Held& type) {
  PyObject* made = PyType_GenericAlloc(reinterpret_cast<PyTypeObject*>((*type).ptr()), 0);
  if (made == nullptr) throw nb::python_error();
  return nb::steal(made);
}

std::uint32_t to_number(nb::handle value, const std::string& what) {
  if (PyIndex_Check(value.ptr()) == 0) refuse(PyExc_TypeError, what, "a whole number", value);
  const Py_ssize_t number = PyNumber_AsSsize_t(value.ptr(), nullptr);
  if (number < 0 && PyErr_Occurred() != nullptr) throw nb::python_error();
  if (number < 0) refuse(PyExc_ValueError, what, "0 or more", value);
  return static_cast<std::uint32_t>(std::min<Py_ssize_t>(number, UINT32_MAX));
}

Fields::Fields(nb::handle declared, const Declare& declare)
    : type_(declared.attr("_record_type")()) {
  for (const nb::handle given : declared.attr("_fields")) {
    const auto name = nb::cast<std::string>(given.attr("name"));
    const nb::object values = given.attr("values");
    entries_.push_back({nb::cast<std::string>(given.attr("title")),
                        Held(nb::steal(PyUnicode_InternFromString(name.c_str()))),
                        declare(nb::cast<std::string>(given.attr("kind")), name,
                                nb::cast<Color>(given.attr("size")), given),
                        values.is_none() ? std::nullopt : std::optional(Held(values))});
  }
}

Fields::Fields(nb::handle declared, Layout& target, const DeclareSpecial& declare_special)
    : Fields(declared, [&](auto& kind, auto& name, Color size, nb::handle given) -> Place {
        if (kind == "pointer" || kind == "token") return declare_special(kind, name);
        if (kind == "color_set") return target.color_set(name, size);
        if (kind == "real") return target.real(name);
        if (kind != "choice") return target.number(name, size);
        return target.choice(name, nb::cast<std::vector<std::string>>(given.attr("values")));
      }) {}

Fields::Fields(nb::handle declared, Inputs& target)
    : Fields(declared, [&](auto& kind, auto& name, Color size, nb::handle given) -> Place {
        const nb::object usual = given.attr("usual");
        if (kind == "flag") return target.flag(name);
        if (kind == "value") return target.value(name, size);
        if (kind == "values") return target.values(name, size);
        if (kind == "real") return target.real(name, nb::cast<std::optional<float>>(usual));
        if (kind == "reals") return Reals{target.reals(name, size), size};
        if (kind == "id") return target.id(size);
        if (kind == "root") return target.root();
        return target.number(name, size, nb::cast<std::optional<std::uint32_t>>(usual));
      }) {}

nb::object Fields::load(ConstRecord record) const {
  nb::object object = blank(type_);
  for (const Entry& entry : entries_) {
    if (const auto* set = std::get_if<ColorSet>(&entry.place)) {
      nb::set members;
      for (Color color = 1; color <= set->colors; ++color) {
        if (record.contains(*set, color)) members.add(color);
      }
      nb::setattr(object, *entry.name, members);
    } else if (const auto* reals = std::get_if<Reals>(&entry.place)) {
      nb::dict by_value;
      for (Color value = 1; value <= reals->count; ++value)
        by_value[nb::int_(value)] = record.real(reals->fields[value]);
      nb::setattr(object, *entry.name, by_value);
    } else if (const Field& field = std::get<Field>(entry.place); is_real(field)) {
      nb::setattr(object, *entry.name, nb::float_(record.real(field)));
    } else if (const std::uint32_t number = record[field]; entry.values) {
      nb::setattr(object, *entry.name, PyTuple_GetItem((**entry.values).ptr(), number));
    } else {
      nb::setattr(object, *entry.name, nb::int_(number));
    }
  }
  return object;
}

void Fields::store(nb::handle object, Record record) const {
  for (const Entry& entry : entries_) {
    const nb::object value = nb::getattr(object, *entry.name);
    if (const auto* set = std::get_if<ColorSet>(&entry.place)) {
      record.at({set->offset, 0}).clear(set->colors);
      for (const nb::handle member : value) record.insert(*set, to_number(member, entry.what));
      continue;
    }
    // As in C++, corrupt bits stay until the algorithm sets another value.
    const Field& field = std::get<Field>(entry.place);
    if (is_real(field)) {
      double real = -1;
      if (!nb::try_cast(value, real) || !(real >= 0))
        refuse(PyExc_ValueError, entry.what, "a number of 0 or more", value);
      real = std::min<double>(real, std::numeric_limits<float>::max());
      if (real != record.real(field)) record.set_real(field, static_cast<float>(real));
      continue;
    }
    const Py_ssize_t number = entry.values ? PySequence_Index((**entry.values).ptr(), value.ptr())
                                           : to_number(value, entry.what);
    if (number < 0) {
      PyErr_Clear();
      const std::string wanted = std::string("one of ") + nb::repr(**entry.values).c_str();
      refuse(PyExc_ValueError, entry.what, wanted.c_str(), value);
    }
    if (number != record[field]) record.set(field, static_cast<std::uint32_t>(number));
  }
}

std::uint64_t CoinSource::below(std::int64_t bound) const {
  if (bound < 1) throw nb::value_error("the bound must be 1 or more");
  if (const auto* coins = std::get_if<Coins*>(&source)) return (*coins)->below(bound);
  if (bound > UINT32_MAX) throw nb::value_error("in a protocol, the bound must be below 2**32");
  const auto* chance = std::get_if<Chance*>(&source);
  if (chance == nullptr) throw nb::value_error("these coins belong to a step that is over");
  return (*chance)->below(static_cast<std::uint32_t>(bound));
}

bool CoinSource::flip() const {
  const auto* coins = std::get_if<Coins*>(&source);
  return coins != nullptr ? (*coins)->flip() : below(2) == 1;
}

std::uint32_t CoinSource::choose(std::uint32_t count) const {
  const auto* chance = std::get_if<Chance*>(&source);
  auto* choices = chance != nullptr ? dynamic_cast<Choices*>(*chance) : nullptr;
  if (choices == nullptr) throw nb::value_error("only a rule's action can choose, while it runs");
  return choices->choose(count);
}

}  // namespace reknit::python
